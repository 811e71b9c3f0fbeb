"""Holds a process to a share of one core, through a control group of its own."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

GROUPS = Path("/sys/fs/cgroup")
PERIOD_US = 20_000


@contextmanager
def capped(pid: int, share: float) -> Iterator[None]:
    unified = (GROUPS / "cgroup.controllers").exists()
    root = GROUPS if unified else GROUPS / "cpu"
    quota = round(share * PERIOD_US)
    limits = {"cpu.max": f"{quota} {PERIOD_US}"} if unified else {
        "cpu.cfs_period_us": str(PERIOD_US), "cpu.cfs_quota_us": str(quota)}
    group = root / f"varco-bench-{os.getpid()}"
    controller = "" if unified else "(?:[^:]*,)?cpu(?:,[^:]*)?"
    home = root / re.findall(rf"^\d+:{controller}:/(.*)", Path(f"/proc/{pid}/cgroup").read_text(), re.MULTILINE)[0]
    group.mkdir()
    try:
        for name, value in limits.items():
            (group / name).write_text(value)
        (group / "cgroup.procs").write_text(str(pid))
        yield
    finally:
        for member in (group / "cgroup.procs").read_text().split():
            (home / "cgroup.procs").write_text(member)
        group.rmdir()
