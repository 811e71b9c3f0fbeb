"""The two borders, each on the addresses of examples/minimal.json, and what their processes use."""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lab import ROOT, Border, NamespaceLab, Process, wait_until

from .run import BASELINE, VARCO, Run

RTPENGINE_CONTROL = ("127.0.0.1", 2223)


def _family(pid: int) -> list[int]:
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    return [pid, *(member for child in children for member in _family(int(child)))]


def _sum_of(field: str, text: str) -> int:
    return sum(map(int, re.findall(rf"^{field}:\s*(\d+)", text, re.MULTILINE)))


@dataclass
class Contender:
    name: str
    processes: list[Process]
    lingers_s: int  # How long it keeps a transaction after its end.

    def _folders(self) -> list[Path]:
        return [Path(f"/proc/{pid}") for process in self.processes for pid in _family(process.pid)]

    def cpu_seconds(self) -> float:
        """Of every thread of every process, with the kernel's work on their time."""
        # The number of a process's clock, as clock_getcpuclockid(3) makes it.
        return sum(time.clock_gettime(~int(folder.name) << 3 | 2) for folder in self._folders())

    def memory_bytes(self) -> int:
        """Resident memory, shared pages counted once, without BPF maps."""
        areas = (area for folder in self._folders()
                 for area in re.split(r"\n(?=[0-9a-f]+-[0-9a-f]+ )", (folder / "smaps").read_text()))
        return 1024 * sum(_sum_of("Pss", area) for area in areas if "bpf-map" not in area)

    def map_bytes(self) -> int:
        """What the kernel holds for its BPF maps."""
        maps = {}
        for file in (file for folder in self._folders() for file in folder.glob("fdinfo/*")):
            try:
                text = file.read_text()
            except FileNotFoundError:  # Closed meanwhile.
                continue
            if map_id := _sum_of("map_id", text):
                maps[map_id] = _sum_of("memlock", text)
        return sum(maps.values())


@dataclass
class Varco(Contender):
    border: Border


def start_varco(lab: NamespaceLab, changes: Mapping[str, Any] | None = None, wrapper: Sequence[str] = ()) -> Varco:
    border = lab.configure("minimal", changes).start(wrapper)
    return Varco(VARCO, [border.process], 33, border)


def start_baseline(lab: NamespaceLab, wrapper: Sequence[str] = ()) -> Contender:
    inside, outside = lab.facing("core")[0], lab.facing("beta")[0]
    rtpengine = lab.spawn(
        lab.border, *wrapper, "rtpengine", "--config-file=none", "--foreground", "--log-stderr", "--log-level=3",
        "--table=-1", f"--interface=inside/{inside}", f"--interface=outside/{outside}",
        "--listen-ng=%s:%d" % RTPENGINE_CONTROL, "--port-min=10000", "--port-max=32000", "--num-threads=1",
        "--timeout=3600", "--silent-timeout=3600")
    wait_until(lambda: lab.border.listens(RTPENGINE_CONTROL), "rtpengine to listen")
    kamailio = lab.spawn(
        lab.border, *wrapper, "kamailio", "-DD", "-E", "-f", ROOT / "tests/bench/baseline/kamailio.cfg",
        "-x", "fm", "-X", "fm", "-m", "2048", "-M", "64", "-Y", lab.folder, "-A", f"INSIDE=udp:{inside}:5060",
        "-A", f"OUTSIDE=udp:{outside}:5060", "-A", f'NEXT_HOP="sip:{lab.place("beta")[1]}:5060"')
    wait_until(lambda: lab.border.listens((outside, 5060)), "Kamailio to listen")
    probe = lab.peer("core", port=5059)
    probe.options().expect(200)
    return Contender(BASELINE, [kamailio, rtpengine], 6)


def start_forwarder(lab: NamespaceLab, tool: Path) -> Contender:
    """Passes datagrams between the core and beta unread: what any border costs on this machine."""
    process = lab.spawn(lab.border, tool, *(address for who in ("core", "beta")
                                            for address in (lab.facing(who)[0], lab.place(who)[1])))
    wait_until(lambda: lab.border.listens(lab.facing("beta")), "the forwarder to listen")
    return Contender("Blind UDP forwarder", [process], 1)


def starters(run: Run, changes: Mapping[str, Any] | None = None,
             wrapper: Sequence[str] = ()) -> list[Callable[[NamespaceLab], Contender]]:
    """How to start each border of this run. `changes` are to Varco's configuration."""
    both: list[Callable[[NamespaceLab], Contender]] = [lambda lab: start_varco(lab, changes, wrapper),
                                                       lambda lab: start_baseline(lab, wrapper)]
    return both if run.with_baseline else both[:1]
