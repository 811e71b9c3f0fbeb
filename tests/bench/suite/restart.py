"""How soon calls are served again after a crash or a failover, and what a pair costs."""

import re
import time

from lab.load import Load
from lab.pair import PairLab

from .contenders import Varco
from .cost import AN_HOUR_MS
from .run import VARCO, Run

CALLS_OF_A_PAIR = 25_000
NO_SHEDDING = {"overload.queue_delay_ms": 0}
ROOMY = {**NO_SHEDDING, "media.ports": [10000, 65535], "media.inactivity_s": 3600}


def restore(run: Run) -> None:
    """From starting the process, after a SIGKILL, until /readyz says 200; the worst of three."""
    count = 1000 if run.quick else 10_000
    with run.lab() as lab:
        load = Load(lab, run.tools)
        border = lab.start(changes=NO_SHEDDING)
        load.place(count, 2500, talk_ms=AN_HOUR_MS).wait_until_placed()
        border.wait_for_metric("varco_saved_calls", count)
        times = []
        for _ in range(3):
            border.kill()
            began = time.monotonic()
            border.start()
            times.append(time.monotonic() - began)
            assert border.metric("varco_calls_active") == border.metric("varco_media_bridges") == count
            border.wait_for_metric("varco_saved_calls", count)
        run.report(f"restore_{count}_calls", VARCO, max(times), "s")
        size = (border.folder / "state/calls.mdb").stat().st_size
        run.report("state_file_per_call", VARCO, size / count / 1000, "KB")


def pair(run: Run) -> None:
    """examples/pair, filled with calls that stay up. The memory includes the transactions of their set-up."""
    count, rate = (1000, 250) if run.quick else (CALLS_OF_A_PAIR, 2000)
    with run.lab_of(PairLab) as lab:
        load = Load(lab, run.tools)
        first, second = lab.start_pair(ROOMY)
        hosts = {role: Varco(VARCO, [host.process], 0, host) for role, host in (("active", first), ("standby", second))}
        load.place(count, rate, talk_ms=AN_HOUR_MS).wait_until_placed()
        second.wait_for_metric("varco_cluster_standby_calls", count)

        before = {role: host.cpu_seconds() for role, host in hosts.items()}
        short = 1000 if run.quick else 2500
        assert load.place(short, 280, talk_ms=1000).wait().completed == short
        for role, host in hosts.items():
            run.report(f"pair_{role}_cpu_per_call", VARCO, (host.cpu_seconds() - before[role]) / short * 1e6, "µs")
            run.report(f"pair_{role}_memory", VARCO, (host.memory_bytes() + host.map_bytes()) / 1e6, "MB")
        used = re.search(r"used_memory_peak:(\d+)", lab.ask_redis(lab.redis_primary(), "INFO"))
        assert used
        run.report("pair_redis_peak_memory", VARCO, int(used[1]) / 1e6, "MB")

        began = time.monotonic()
        lab.cut_off(first, carrier=False)
        second.wait_for_metric("varco_cluster_active", 1)
        run.report(f"pair_failover_{count}_calls", VARCO, time.monotonic() - began, "s")
        assert second.metric("varco_calls_active") == count
