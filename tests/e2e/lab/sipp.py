"""A run of SIPp."""

import csv
import re
import signal
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .hosts import Endpoint, Host
from .message import Message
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
        self.folder, self._host, self._local = folder, host, local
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

    def messages(self, direction: str = "received") -> list[Message]:
        """What a run with -trace_msg has `received` or `sent`, without OPTIONS and retransmissions."""
        log = self.folder / "messages.log"
        entries = re.split(rb"(?m)^-{47}.*\n", log.read_bytes() if log.exists() else b"")
        heading = re.compile(rf"\w+ message {direction}".encode())
        texts = (entry.partition(b"\n\n")[2] for entry in entries if heading.match(entry))
        return [message for message in map(Message.parse, dict.fromkeys(texts)) if message.method != "OPTIONS"]

    def cue(self) -> None:
        """Lets a single call, run with -trace_msg, go past Scenario.await_cue()."""
        seen = self.messages()
        cue = Message.build("MESSAGE sip:sipp SIP/2.0", {  # SIPp takes no message without To.
            "To": "<sip:sipp>", "Call-ID": seen[0]["Call-ID"], "CSeq": f"{len(seen)} MESSAGE"})
        with self._host.bind((self._local[0], 0)) as sender:
            sender.sendto(cue.raw, self._local)
