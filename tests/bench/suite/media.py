"""What relaying an RTP packet costs, and how long it takes.

On a veth the kernel does a packet's work on the sender's time, XDP included. So a path's cost is the CPU time of the
generator, the border and the kernel's own threads together, less that of the generator and sink on a bare link.
"""

import os
import random
import socket
import statistics
import subprocess
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from lab import Host, NamespaceLab
from lab.hosts import Endpoint

from .contenders import Contender, start_baseline, start_varco
from .dialer import dial
from .run import BASELINE, Run

RATE = 50_000  # The generator's, in packets a second.
CALLER, CALLEE = ("192.0.2.2", 4000), ("198.51.100.2", 6000)
XDP, DRIVER, SOCKETS = "Varco, XDP", "Varco, XDP in the driver", "Varco, sockets"
SO_RCVBUFFORCE, SO_TIMESTAMPNS = 33, 35
ON_GENERATORS_CPU, ON_BORDERS_CPU = (["taskset", "-c", str(pick(os.sched_getaffinity(0)))] for pick in (min, max))


@dataclass
class Round:
    cpu_us: float
    lost: int
    median_us: float
    p99_us: float


@dataclass
class Route:
    """One way from the generator to the sink."""

    sender: socket.socket
    sink: socket.socket
    targets: list[Endpoint]
    border: Contender | None
    sent: int = 0
    rounds: list[Round] = field(default_factory=list)

    def load(self, tool: Path, packets: int) -> Round:
        sockets = [self.sender.fileno(), self.sink.fileno()]
        before = self._others_cpu_seconds()
        output = subprocess.run([*ON_GENERATORS_CPU, str(tool), *map(str, [*sockets, self.sent, packets])],
                                input="".join("%s %d\n" % target for target in self.targets), pass_fds=sockets,
                                stdout=subprocess.PIPE, text=True, check=True).stdout
        received, cpu_ns, median_ns, p99_ns = map(int, output.split())
        cpu_us = (self._others_cpu_seconds() - before) * 1e6 + cpu_ns / 1000
        self.sent += packets
        return Round(cpu_us / packets, packets - received, median_ns / 1000, p99_ns / 1000)

    def beyond(self, bare: "Route", figure: Callable[[Round], float]) -> float:
        return statistics.median(figure(own) - figure(other) for own, other in zip(self.rounds, bare.rounds))

    def _others_cpu_seconds(self) -> float:
        return sum(int(file.read_text().split()[0]) for file in SOFTIRQ_THREADS) / 1e9 + (
            self.border.cpu_seconds() if self.border else 0)


def _softirq_threads() -> list[Path]:
    found = subprocess.run(["pgrep", "^ksoftirqd/"], stdout=subprocess.PIPE, text=True).stdout
    return [Path(f"/proc/{pid}/schedstat") for pid in found.split()]


SOFTIRQ_THREADS = _softirq_threads()


def _route(lab: NamespaceLab, sink_host: Host, sink_at: Endpoint, targets: list[Endpoint],
           border: Contender | None = None) -> Route:
    sink = lab.cleanup.enter_context(sink_host.bind(sink_at))
    sink.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
    sink.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
    random.Random(1).shuffle(targets)  # In the order of their ports, the processor would prefetch the flows.
    return Route(lab.cleanup.enter_context(lab.core.bind(CALLER)), sink, targets, border)


def bare_link(lab: NamespaceLab) -> Route:
    sink = lab.facing("core", CALLEE[1])
    return _route(lab, lab.border, sink, [sink])


def ip_forwarding(lab: NamespaceLab) -> Route:
    lab.border.sh("echo 1 > /proc/sys/net/ipv4/ip_forward")
    lab.core.sh(f"ip route add default via {lab.facing('core')[0]}")
    lab.outside.sh(f"ip route add default via {lab.facing('beta')[0]}")
    return _route(lab, lab.outside, CALLEE, [CALLEE])


def through_baseline(lab: NamespaceLab) -> Route:
    border = start_baseline(lab, ON_BORDERS_CPU)
    return _route(lab, lab.outside, CALLEE, dial(lab, 1000, CALLER, CALLEE), border)


def through_varco(lab: NamespaceLab, engine: str, calls: int = 1000) -> Route:
    if engine == "xdp":
        lab.allow_driver_mode()
    # Nobody answers the border once the calls are up.
    unprobed = {f"peers.{peer}.{key}": 0 for peer in ("core", "beta") for key in ("keepalive_s", "session_check_s")}
    border = start_varco(lab, {"media.engine": engine, "media.ports": [10000, 51000], **unprobed}, ON_BORDERS_CPU)
    return _route(lab, lab.outside, CALLEE, dial(lab, calls, CALLER, CALLEE), border)


def _compare(run: Run, makers: dict[str, Callable[[NamespaceLab], Route]],
             rounds: int = 15) -> tuple[Route, dict[str, Route]]:
    """Loads the routes in turn, several times over, so that the machine's moods fall on all alike."""
    with ExitStack() as labs:
        bare = bare_link(labs.enter_context(run.lab()))
        routes = {name: make(labs.enter_context(run.lab())) for name, make in makers.items()}
        for route in (bare, *routes.values()):
            route.load(run.tool("rtp_load"), 2 * len(route.targets))
        for _ in range(3 if run.quick else rounds):
            for route in (bare, *routes.values()):
                route.rounds.append(route.load(run.tool("rtp_load"), RATE))
    return bare, routes


def cost_per_packet(run: Run) -> None:
    bare, routes = _compare(run, {
        "IP forwarding": ip_forwarding,
        XDP: lambda lab: through_varco(lab, "auto"),
        DRIVER: lambda lab: through_varco(lab, "xdp"),
        SOCKETS: lambda lab: through_varco(lab, "sockets"),
        **({BASELINE: through_baseline} if run.with_baseline else {})})
    run.report("generator_cpu_per_packet", "Bare link", statistics.median(each.cpu_us for each in bare.rounds), "µs")
    for name, route in routes.items():
        run.report("cpu_per_packet", name, route.beyond(bare, lambda each: each.cpu_us), "µs")
        run.report("packets_lost", name, sum(each.lost for each in route.rounds))
        run.report("rtp_delay_median", name, route.beyond(bare, lambda each: each.median_us), "µs")
        run.report("rtp_delay_p99", name, route.beyond(bare, lambda each: each.p99_us), "µs")


def cost_by_established_calls(run: Run) -> None:
    bare, routes = _compare(run, {"2000": lambda lab: through_varco(lab, "auto", 2000),
                                  "20000": lambda lab: through_varco(lab, "auto", 20000)}, rounds=31)
    for calls, route in routes.items():
        run.report(f"cpu_per_packet_{calls}_calls", XDP, route.beyond(bare, lambda each: each.cpu_us), "µs")
        run.report(f"packets_lost_{calls}_calls", XDP, sum(each.lost for each in route.rounds))


def measure(run: Run) -> None:
    cost_per_packet(run)
    cost_by_established_calls(run)
