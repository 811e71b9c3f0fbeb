"""Child processes that never outlive their owner, and waiting on a condition."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[3]
PATIENCE_S = 20.0  # Long enough for a loaded machine; only a failing test waits this long.

T = TypeVar("T")


def wait_until(probe: Callable[[], T | None], what: str, timeout: float = PATIENCE_S) -> T:
    """Returns the first true value of probe()."""
    deadline = time.monotonic() + timeout
    pause = 0.005
    while not (value := probe()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout:g} s for {what}")
        time.sleep(pause)
        pause = min(pause * 1.5, 0.2)
    return value


class Process:
    """A program whose output goes to a file. The kernel kills it when the thread that started it ends."""

    def __init__(self, command: Sequence[str], log: Path, env: Mapping[str, str] | None = None) -> None:
        self.log_path = log
        with log.open("ab") as output:
            self._child = subprocess.Popen(["setpriv", "--pdeathsig", "KILL", *command], stdin=subprocess.DEVNULL,
                                           stdout=output, stderr=output, env={**os.environ, **(env or {})},
                                           start_new_session=True)
        self.pid = self._child.pid

    @property
    def status(self) -> int | None:
        """The exit status, negative for a signal, or None while it runs."""
        return self._child.poll()

    def log(self) -> str:
        return self.log_path.read_text(errors="replace")

    def send_signal(self, number: int) -> None:
        self._child.send_signal(number)

    def wait(self, timeout: float = PATIENCE_S) -> int:
        return self._child.wait(timeout)

    def stop(self, number: int = signal.SIGTERM) -> int:
        self.send_signal(number)
        try:
            return self.wait()
        except subprocess.TimeoutExpired:
            return self.kill()

    def kill(self) -> int:
        """Kills the process and those it forked."""
        if self.status is None:
            os.killpg(self.pid, signal.SIGKILL)
        return self.wait()

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def resident_bytes(self) -> int:
        return int(Path(f"/proc/{self.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE")
