"""A running Varco, seen as an operator sees it: commands, HTTP and the log."""

import http.client
import json
import os
import re
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .hosts import Endpoint, Host
from .process import PATIENCE_S, ROOT, Process, wait_until

Config = dict[str, Any]
SAMPLE = re.compile(r"^(\w+)(?:\{(.*)\})? (\S+)", re.MULTILINE)
LABEL = re.compile(r'(\w+)="((?:\\.|[^"\\])*)"')
SANITIZER_REPORT = re.compile(r"\w+Sanitizer|: runtime error: ")


def binary() -> Path:
    return Path(os.environ.get("VARCO", ROOT / "build/varco")).resolve()


def example(name: str = "minimal", changes: Mapping[str, Any] | None = None) -> Config:
    """examples/NAME.json, with changes such as {"peers.beta.keepalive_s": 1}. None removes a key."""
    config: Config = json.loads((ROOT / "examples" / f"{name}.json").read_text())
    for path, value in (changes or {}).items():
        *parents, key = path.split(".")
        section = config
        for parent in parents:
            section = section.setdefault(parent, {})
        if value is None:
            del section[key]
        else:
            section[key] = value
    return config


@dataclass
class Response:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


class Border:
    process: Process

    def __init__(self, host: Host, config_path: Path, http_endpoint: Endpoint) -> None:
        self.host, self.config_path, self.http_endpoint = host, config_path, http_endpoint
        self.folder = config_path.parent
        self.url = f"http://{http_endpoint[0]}:{http_endpoint[1]}"
        self.log_path = self.folder / "varco.log"
        self.may_hold_calls = False  # For a test that ends with calls up.
        self.running = False

    def start(self, wrapper: Sequence[str] = (), env: Mapping[str, str] | None = None,
              ready: str = "ready") -> "Border":
        """Runs the daemon, under a wrapper such as taskset if given, and waits until /readyz says `ready`."""
        words: list[str | Path] = [*wrapper, binary(), "run", "--config", self.config_path]
        self.process = Process(self.host.command(words, self.folder), self.log_path, env)
        self.running = True
        wait_until(lambda: self._state() == ready, "/readyz", 3 * PATIENCE_S)
        return self

    def stop(self) -> None:
        self.running = False
        assert (status := self.process.stop()) == 0, f"after SIGTERM varco ended with {status}"

    def kill(self) -> None:
        self.running = False
        self.process.kill()

    def sighup(self) -> None:
        self.process.send_signal(signal.SIGHUP)

    def cli(self, *words: str | Path, check: bool = True) -> subprocess.CompletedProcess[str]:
        """Runs `varco WORDS --config FILE` on the border's host."""
        return self.host.run(binary(), *words, "--config", self.config_path, cwd=self.folder, check=check)

    def import_example_lists(self) -> "Border":
        lists = ("blocks", "ported", "subscribers")
        self.cli("numbers", "import", *(f"--{name}={ROOT / 'examples' / name}.csv" for name in lists))
        return self

    def http(self, path: str, method: str = "GET", body: bytes | None = None,
             headers: Mapping[str, str] | None = None) -> Response:
        with closing(http.client.HTTPConnection(*self.http_endpoint, timeout=PATIENCE_S)) as connection:
            with self.host.entered():
                connection.connect()
            connection.request(method, path, body, dict(headers or {}))
            response = connection.getresponse()
            return Response(response.status, response.headers, response.read())

    def api(self, path: str, body: object = None) -> Any:
        """GETs /api/v1/PATH, or POSTs `body` to it as JSON; the call must succeed."""
        if body is None:
            response = self.http(f"/api/v1/{path}")
        else:
            response = self.http(f"/api/v1/{path}", "POST", json.dumps(body).encode(),
                                 {"Content-Type": "application/json"})
        assert response.status < 300, f"{path}: {response.status} {response.body!r}"
        return response.json()

    def samples(self, name: str) -> list[tuple[dict[str, str], float]]:
        text = self.http("/metrics").body.decode()
        return [(dict(LABEL.findall(labels)), float(value)) for found, labels, value in SAMPLE.findall(text)
                if found == name]

    def metric(self, name: str, /, **labels: str) -> float:
        """The sum of the samples that have these labels."""
        return sum(value for own, value in self.samples(name) if labels.items() <= own.items())

    def wait_for_metric(self, name: str, value: float, /, timeout: float = PATIENCE_S, **labels: str) -> None:
        """Waits until such samples exist and add up to `value`."""
        values: list[float] = []

        def reached() -> bool:
            values[:] = [sample for own, sample in self.samples(name) if labels.items() <= own.items()]
            return bool(values) and sum(values) == value

        try:
            wait_until(reached, f"{name}{labels or ''} to be {value:g}", timeout)
        except AssertionError as error:
            raise AssertionError(f"{error}; its samples are {values}") from None

    def wait_until_idle(self, timeout: float = PATIENCE_S) -> None:
        self.wait_for_metric("varco_calls_active", 0, timeout)
        self.wait_for_metric("varco_media_ports_in_use", 0, timeout)

    def log(self) -> str:
        return self.log_path.read_text(errors="replace") if self.log_path.exists() else ""

    def wait_for_log(self, pattern: str, timeout: float = PATIENCE_S) -> re.Match[str]:
        return wait_until(lambda: re.search(pattern, self.log()), f"/{pattern}/ in the log", timeout)

    def records(self, count: int) -> list[Any]:
        """Waits for at least so many call records, and returns all."""
        def lines() -> list[str] | None:
            files = sorted((self.folder / "state/records").glob("*.jsonl"))
            whole = [line for file in files for line in file.read_text().split("\n")[:-1]]
            return whole if len(whole) >= count else None

        return [json.loads(line) for line in wait_until(lines, f"{count} call records")]

    def finish(self) -> None:
        """Stops the daemon, and fails if it crashed, holds a call or a port, or tripped a sanitizer."""
        if self.running:
            self._check_alive()
            if not self.may_hold_calls:
                self.wait_until_idle()
            self.stop()
        assert not SANITIZER_REPORT.search(self.log()), "the log holds a sanitizer's report"

    def _check_alive(self) -> None:
        assert self.process.status is None, f"varco ended with {self.process.status}:\n{self.log()[-3000:]}"

    def _state(self) -> str:
        self._check_alive()
        try:
            response = self.http("/readyz")
        except ConnectionError:
            return "down"
        return "ready" if response.status == 200 else response.body.decode().strip()
