"""The border at its limit: the highest call rate, five times that, and a million calls."""

import os
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from lab import NamespaceLab
from lab.load import Load, Tally

from .contenders import Contender, Varco, start_varco, starters
from .cpu_cap import capped
from .run import VARCO, Run

BORDER_CPU, *OTHER_CPUS = sorted(os.sched_getaffinity(0), reverse=True)
ON_BORDER_CPU = ["taskset", "--cpu-list", str(BORDER_CPU)]
ON_OTHER_CPUS = ["taskset", "--cpu-list", ",".join(map(str, OTHER_CPUS or [BORDER_CPU]))]
ONE_CORE = {"threads": 1, "media.ports": [10000, 60000]}
TALK_MS = 100
# A backlog that grows through a trial shows as a slow answer long before anything is lost.
SLOWEST_MS = 150
# Of a core, for the overload: one generator cannot offer five times what a whole core serves.
CAP = 1 / 3


def _carries(run: Run, start: Callable[[NamespaceLab], Contender], rate: float, seconds: int) -> tuple[str, bool]:
    with run.lab() as lab:
        load = Load(lab, run.tools, ON_OTHER_CPUS)
        border = start(lab)
        count = round(rate * seconds)
        calls = load.place(count, rate, talk_ms=TALK_MS)
        time.sleep(seconds + 0.6)
        if calls.process.status is None:
            return border.name, False
        tally = calls.wait()
        return border.name, (tally.completed == count and tally.repeats == 0 and tally.slowest_ms < SLOWEST_MS
                             and tally.offered_rate > 0.98 * rate)


def _search_rate(run: Run, start: Callable[[NamespaceLab], Contender]) -> tuple[str, float]:
    seconds, precision = (2, 1.25) if run.quick else (4, 1.06)
    good, bad = 500.0, 32_000.0
    while bad / good > precision:
        rate = (good * bad) ** 0.5
        name, carried = _carries(run, start, rate, seconds)
        good, bad = (rate, bad) if carried else (good, rate)
    assert good > 500, f"{name} carried no trial"
    return name, good


def highest_rate(run: Run) -> None:
    """Every process of the border on one core, and no call refused, repeated or slow."""
    for start in starters(run, ONE_CORE, ON_BORDER_CPU):
        run.report("highest_rate", *_search_rate(run, start), "calls/s")


def _start_capped(lab: NamespaceLab, changes: Mapping[str, Any] | None = None) -> Varco:
    varco = start_varco(lab, {**ONE_CORE, **(changes or {})}, ON_BORDER_CPU)
    lab.cleanup.enter_context(capped(varco.border.process.pid, CAP))
    return varco


def _goodput(tally: Tally, seconds: int) -> float:
    return statistics.mean(tally.answered_by_second[1:seconds])


@dataclass
class Flood:
    tally: Tally
    goodput: float
    others_slowest_ms: int


def _flood(run: Run, rate: float, name: str) -> Flood:
    """The core floods Varco while all other traffic goes on, none of which may fail."""
    seconds = 3 if run.quick else 5
    branch = {"operator": "alfa", "interface": "inside", "addresses": ["192.0.2.3:5060"]}
    with run.lab() as lab:
        load = Load(lab, run.tools, ON_OTHER_CPUS)
        lab.place("192.0.2.3")  # Before the first probe, or the branch's first calls wait for a second try of ARP.
        varco = _start_capped(lab, {"peers.branch": branch})
        established = load.place(500, 500, talk_ms=2000)
        established.wait_until_placed()
        with run.profiled(lab, varco.border.process.pid, name):
            bystanders = {"established calls": established,
                          "keepalives": load.place(20 * seconds, 20, "probe"),
                          "emergency calls": load.place(20 * seconds, 20, "emergency", TALK_MS),
                          "another peer's calls": load.place(100 * seconds, 100, "plain", TALK_MS, "192.0.2.3")}
            flood = load.place(round(rate * seconds), rate, talk_ms=TALK_MS).wait()
        others = {who: calls.wait() for who, calls in bystanders.items()}
        varco.border.wait_until_idle()
    harmed = {who: tally for who, tally in others.items() if tally.shed or tally.failed}
    assert not harmed, harmed
    assert not flood.failed, "calls were neither served nor shed"
    assert flood.offered_rate > 0.98 * rate, "the generator did not keep up"
    served = (flood, others["emergency calls"], others["another peer's calls"])
    return Flood(flood, sum(_goodput(tally, seconds) for tally in served),
                 max(tally.slowest_ms for tally in others.values()))


def overload(run: Run) -> None:
    """Multiples of a capped Varco's capacity, which is what it serves under a mild flood.

    The machine's speed drifts, so the floods take turns and each round measures the capacity again.
    """
    _, capacity = _search_rate(run, _start_capped)
    by_multiple: dict[float, list[Flood]] = {times: [] for times in (1.25, 2, 5)}
    for _ in range(1 if run.quick else 9):
        for times, floods in by_multiple.items():
            floods.append(_flood(run, times * capacity, f"overload-{times}"))
            capacity = statistics.mean(flood.goodput for flood in by_multiple[1.25])
    served = {times: statistics.mean(flood.goodput for flood in floods) for times, floods in by_multiple.items()}
    for times, floods in by_multiple.items():
        subject = f"{times} times capacity"
        offered = statistics.mean(flood.tally.offered_rate for flood in floods)
        run.report("overload_offered", subject, offered, "calls/s")
        run.report("overload_served", subject, served[times], "calls/s")
        run.report("overload_goodput", subject, 100 * served[times] / max(served.values()), "% of the peak")
        run.report("overload_slowest_answer", subject, max(flood.tally.slowest_ms for flood in floods), "ms")
        run.report("overload_others_slowest", subject, max(flood.others_slowest_ms for flood in floods), "ms")


def _wait_until_empty(varco: Varco) -> None:
    varco.border.wait_until_idle()
    for held in ("varco_admitted_calls", "varco_media_bridges", "varco_shard_calls", "varco_shard_transactions"):
        varco.border.wait_for_metric(held, 0, 2 * varco.lingers_s)


def soak(run: Run) -> None:
    """Calls that are answered, held, transcoded, busy, cancelled or misdialled, to four kinds of number."""
    count, rate = (100_000 if run.quick else 1_000_000), 2000
    with run.lab() as lab:
        load = Load(lab, run.tools)
        # A pause of the machine must not shed calls or end them for want of a transcoder.
        varco = start_varco(lab, {"overload.queue_delay_ms": 0, "media.max_transcoded": 2000})
        calls = load.place(count, rate, "mixed", TALK_MS)
        memory = []
        for _ in range(20):
            time.sleep(count / rate / 20)
            memory.append(varco.memory_bytes())
        tally = calls.wait()
        assert tally.completed == count, calls.process.log()[:1000]
        _wait_until_empty(varco)
        assert varco.border.metric("varco_calls_total") == count
        run.report("soak_calls", VARCO, count)
        for quarter in range(1, 5):
            run.report(f"soak_memory_at_{25 * quarter}_percent", VARCO, memory[5 * quarter - 1] / 1e6, "MB")
        settled = memory[3:]
        run.report("soak_memory_spread", VARCO, 100 * (max(settled) / min(settled) - 1), "%")
        assert run.quick or statistics.mean(memory[-5:]) < 1.05 * statistics.mean(memory[3:8]), memory
