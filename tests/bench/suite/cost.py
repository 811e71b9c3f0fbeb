"""What a call costs in CPU, memory and delay, well below capacity."""

import time
from collections.abc import Callable
from functools import partial

from lab import NamespaceLab
from lab.load import Load

from .contenders import Contender, Varco, start_forwarder, start_varco, starters
from .run import VARCO, Run

RATE = 500
TALK_MS = 1000
AN_HOUR_MS = 3_600_000
# Room for 20,000 calls, which carry no audio and must outlive the inactivity check.
ROOMY = {"media.ports": [10000, 51000], "media.inactivity_s": 3600}


def _start_unbatched(lab: NamespaceLab) -> Contender:
    varco = start_varco(lab, {"batch_ms": 0})
    varco.name += ", batch_ms 0"
    return varco


def _both_ways(run: Run) -> list[Callable[[NamespaceLab], Contender]]:
    """Batching trades delay for CPU, so both are measured with it and without."""
    return [*starters(run), _start_unbatched]


def cpu_per_call(run: Run) -> None:
    """SIPp's calls at 500 a second. The count starts when old transactions expire as fast as new ones come."""
    window_s = 5 if run.quick else 10
    floor = [partial(start_forwarder, tool=run.tool("forwarder"))] if run.with_baseline else []
    for start in (*_both_ways(run), *floor):
        with run.lab() as lab:
            lab.sipp("beta", "callee.xml")
            border = start(lab)
            warm_up_s = 2 if run.quick else border.lingers_s + 1
            count = RATE * (warm_up_s + window_s + 1)
            caller = lab.sipp("core", "caller.xml", "-s", "0612345678", "-m", str(count), "-r", str(RATE),
                              "-l", str(count), "-d", str(TALK_MS))
            time.sleep(warm_up_s)
            with run.profiled(lab, border.processes[0].pid, f"cpu-{border.name.split()[0].lower()}"):
                began, before = time.monotonic(), border.cpu_seconds()
                time.sleep(window_s)
                share = (border.cpu_seconds() - before) / (time.monotonic() - began)
            outcome = caller.wait()
            assert (outcome.successful, outcome.failed) == (count, 0), outcome
            run.report("cpu_per_call", border.name, share / RATE * 1e6, "µs")


def memory_per_call(run: Run) -> None:
    """Growth over the idle border, and all of its BPF maps, once the transactions of the set-up have expired."""
    for start in starters(run, ROOMY):
        with run.lab() as lab:
            load = Load(lab, run.tools)
            border = start(lab)
            # rtpengine needs four descriptors a call, and the limit may be 20,000.
            count, rate = (20_000, 2000 if run.quick else RATE) if isinstance(border, Varco) else (4000, RATE)
            idle = border.memory_bytes()
            load.place(count, rate, talk_ms=AN_HOUR_MS).wait_until_placed()
            time.sleep(1 if run.quick else border.lingers_s + 5)
            if isinstance(border, Varco):
                border.border.wait_for_metric("varco_calls_active", count)
                run.report("maps_per_call", border.name, border.map_bytes() / count / 1000, "KB")
            run.report("memory_when_idle", border.name, idle / 1e6, "MB")
            held = border.memory_bytes() - idle + border.map_bytes()
            run.report("memory_per_call", border.name, held / count / 1000, "KB")


def cost_by_established_calls(run: Run) -> None:
    """All of Varco's CPU while new calls come at 500 a second, beside 2,000 and 20,000 that stay up."""
    count = RATE * (4 if run.quick else 10)
    for established in (2000, 20_000):
        with run.lab() as lab:
            load = Load(lab, run.tools)
            varco = start_varco(lab, {**ROOMY, "media.ports": [10000, 54000]})
            load.place(established, 4000, talk_ms=AN_HOUR_MS).wait_until_placed()
            varco.border.wait_for_metric("varco_calls_active", established)
            time.sleep(1)
            with run.profiled(lab, varco.border.process.pid, f"scale-{established}"):
                before = varco.cpu_seconds()
                tally = load.place(count, RATE, talk_ms=TALK_MS).wait()
                used = varco.cpu_seconds() - before
            assert tally.completed == count, tally
            run.report(f"cpu_per_call_{established}_calls", VARCO, used / count * 1e6, "µs")


def invite_delay(run: Run) -> None:
    """From just before the caller writes an INVITE until the kernel of the callee's host has it."""
    count = RATE * (2 if run.quick else 6)
    for start in _both_ways(run):
        with run.lab() as lab:
            load = Load(lab, run.tools)
            border = start(lab)
            tally = load.place(count, RATE, talk_ms=TALK_MS).wait()
            assert tally.completed == count, tally
            delays = load.stop()
            run.report("invite_delay_median", border.name, delays.median_us, "µs")
            run.report("invite_delay_p99", border.name, delays.p99_us, "µs")
