"""Calls by the thousand, between the two ends in tests/tools/load_*.cpp."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .lab import Lab
from .process import Process, wait_until


@dataclass
class Tally:
    completed: int  # Went as their script says.
    shed: int  # Got 503.
    failed: int
    repeats: int
    slowest_ms: int  # Until the first final response.
    offered_rate: float
    answered_by_second: list[int]


@dataclass
class InviteDelays:
    invites: int
    median_us: int
    p99_us: int


@dataclass
class Calls:
    process: Process

    def wait_until_placed(self, timeout: float = 120) -> None:
        wait_until(lambda: "placed\n" in self.process.log() or self.process.status, "the calls to be placed", timeout)
        assert "failed at" not in self.process.log() and not self.process.status, self.process.log()

    def wait(self, timeout: float = 120) -> Tally:
        assert self.process.wait(timeout) == 0, self.process.log()
        return Tally(**json.loads(self.process.log().splitlines()[-1]))


class Load:
    """Answers as beta at once, so make it before the border starts. Each end runs under `wrapper`."""

    def __init__(self, lab: Lab, tools: Path, wrapper: Sequence[str] = ()) -> None:
        self._lab, self._tools, self._wrapper = lab, tools, wrapper
        self._next_port = 5060
        host, address = lab.place("beta")
        self._callee = lab.spawn(host, *wrapper, tools / "load_callee.tool", f"{address}:5060")
        wait_until(lambda: host.listens((address, 5060)), "the callee to listen")

    def place(self, count: int, rate: float, kind: str = "plain", talk_ms: int = 0, who: str = "core") -> Calls:
        """`kind` is plain, emergency, mixed or probe."""
        host, address = self._lab.place(who)
        self._next_port += 1
        return Calls(self._lab.spawn(host, *self._wrapper, self._tools / "load_caller.tool",
                                     f"{address}:{self._next_port}", "%s:%d" % self._lab.facing(who),
                                     kind, str(count), str(rate), str(talk_ms)))

    def stop(self) -> InviteDelays:
        assert self._callee.stop() == 0, self._callee.log()
        return InviteDelays(**json.loads(self._callee.log()))
