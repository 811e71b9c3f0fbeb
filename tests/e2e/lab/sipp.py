"""A run of SIPp."""

import csv
import signal
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .hosts import Endpoint, Host
from .process import PATIENCE_S, ROOT, Process, wait_until

SCENARIOS = ROOT / "tests/e2e/sipp"


@dataclass
class Outcome:
    successful: int
    failed: int
    retransmissions: int


class Sipp:
    def __init__(self, host: Host, local: Endpoint, scenario: Path, options: Sequence[str | Path],
                 folder: Path) -> None:
        self.folder = folder
        words: list[str | Path] = [
            "sipp", "-sf", scenario, "-i", local[0], "-p", str(local[1]), "-mi", local[0], "-ci", local[0], "-aa",
            "-nostdin", "-buff_size", "4194304", "-trace_stat", "-stf", "statistics.csv", "-trace_err",
            "-error_file", "errors.log", "-message_file", "messages.log", *options]
        self.process = Process(host.command(words, folder), folder / "screen.txt")
        wait_until(lambda: host.listens(local) or self.process.status is not None, f"SIPp to listen on {local}")

    def wait(self, timeout: float = 3 * PATIENCE_S) -> Outcome:
        """Waits for the end of a run with -m."""
        status = self.process.wait(timeout)
        assert status in (0, 1), f"SIPp ended with {status}:\n{self.process.log()[-2000:]}"  # 1: a call failed.
        with (self.folder / "statistics.csv").open() as table:
            last = list(csv.DictReader(table, delimiter=";"))[-1]
        return Outcome(*(int(last[f"{name}(C)"]) for name in ("SuccessfulCall", "FailedCall", "Retransmissions")))

    def stop(self) -> Outcome:
        """Lets the calls in progress end, and starts no more."""
        self.process.send_signal(signal.SIGUSR1)
        return self.wait()

    def messages(self) -> str:
        """What a run with -trace_msg sent and received."""
        return (self.folder / "messages.log").read_text(errors="replace")
