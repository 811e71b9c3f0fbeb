"""The network of examples/pair: two border hosts and three Redis hosts, on switches."""

import re
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .border import Border
from .hosts import Namespace
from .lab import INSIDE, OUTSIDE, Lab, NamespaceLab
from .process import ROOT, Process, wait_until

SHIPPED = ROOT / "examples/pair"
MANAGEMENT = "203.0.113."
NETWORKS = {"inside": INSIDE, "outside": OUTSIDE, "management": MANAGEMENT}


def documented_user() -> list[str]:
    """The options of redis-server for a user with no more than docs/high-availability.md asks for."""
    paragraph = (ROOT / "docs/high-availability.md").read_text().partition("A Redis user needs")[2].split("\n\n")[0]
    commands = [f"+{command}" for command in re.findall(r"`([A-Z]+)`", paragraph)]
    return ["--user", "varco", "on", ">" + (SHIPPED / "redis.password").read_text().strip(), "~varco:*", *commands]


class PairLab(NamespaceLab):
    def __init__(self, folder: Path) -> None:
        Lab.__init__(self, folder)
        self.switch, self.core, self.outside = self.add_host(), self.add_host(), self.add_host()
        self.switch.sh("; ".join(f"ip link add {name} up type bridge mcast_snooping 0" for name in NETWORKS))
        self._plug(self.core, "eth0", "inside", 2)
        self._plug(self.outside, "eth0", "outside", 2)
        self._addresses = {INSIDE + "2", OUTSIDE + "2"}
        self._numbers: dict[Border, int] = {}
        self.keepalived: dict[Border, Process] = {}
        self.redis: dict[str, tuple[Namespace, Process]] = {}  # By address.

    def start_pair(self, changes: Mapping[str, Any] | None = None) -> tuple[Border, Border]:
        """Starts everything, and gives the active host and the standby."""
        self.start_redis()
        first, second = self.add_border(changes), self.add_border(changes)
        self.start_keepalived(first)
        first.wait_for_metric("varco_cluster_active", 1)
        self.start_keepalived(second)
        self.wait_until_standing_by(second)
        return first, second

    def wait_until_standing_by(self, border: Border) -> None:
        log = self.keepalived[border].log
        wait_until(lambda: log().rpartition("Entering ")[2].startswith("BACKUP"), "keepalived to be the backup")
        border.wait_for_metric("varco_cluster_redis_up", 1)
        assert border.http("/readyz").status == 503

    def start_redis(self) -> None:
        """Three servers and three Sentinels, ready to fail over."""
        for number in (11, 12, 13):
            self._start_server(number, *(["--replicaof", MANAGEMENT + "11", "6379"] if self.redis else []))
        wait_until(lambda: self.ask_redis(MANAGEMENT + "11", "INFO").count("state=online") == 2, "the replicas")
        for address, (host, _) in self.redis.items():
            own_copy = shutil.copy(SHIPPED / "sentinel.conf", self.folder / f"redis{address[-2:]}")
            self.spawn(host, "redis-sentinel", own_copy)
        for address in self.redis:
            wait_until(lambda: "slaves=2,sentinels=3" in self.ask_redis(address, "INFO", port=26379), "the Sentinels")

    def start_lone_redis(self) -> dict[str, Any]:
        """One server without Sentinels. Gives the changes that make a border use it."""
        self._start_server(11, "--min-replicas-to-write", "0")
        return {"cluster.redis.sentinels": None, "cluster.redis.address": f"{MANAGEMENT}11:6379"}

    def _start_server(self, number: int, *options: str) -> None:
        host, address, folder = self.add_host(), f"{MANAGEMENT}{number}", self.folder / f"redis{number}"
        self._plug(host, "eth0", "management", number)
        folder.mkdir()
        server = self.spawn(host, "redis-server", shutil.copy(SHIPPED / "redis.conf", folder), "--dir", folder,
                            "--bind", address, *documented_user(), *options)
        self.redis[address] = host, server
        wait_until(lambda: host.listens((address, 6379)), "Redis to listen")

    def ask_redis(self, address: str, *words: str, port: int = 6379) -> str:
        password = (SHIPPED / "redis.password").read_text().strip()
        return self.redis[address][0].run("redis-cli", "-h", address, "-p", str(port), "--no-auth-warning", "-a",
                                          password, *words, check=False).stdout

    def redis_primary(self) -> str:
        named = re.search(r"address=([\d.]+)", self.ask_redis(MANAGEMENT + "13", "INFO", port=26379))
        assert named
        return named[1]

    def add_border(self, changes: Mapping[str, Any] | None = None) -> Border:
        """Starts one on a new host, which lacks the addresses."""
        host, number = self.add_host(), 101 + len(self._numbers)
        for network in NETWORKS:
            self._plug(host, network, network, number)
        self.border = host
        border = self.configure("pair/varco", {"cluster.redis.user": "varco", **(changes or {})},
                                f"border{number}", host)
        shutil.copy(SHIPPED / "redis.password", border.folder)
        self._numbers[border] = number
        return border.start(ready="standby")

    def start_keepalived(self, border: Border) -> None:
        pid_files = [f"--{name}={border.folder / name}" for name in ("pid", "vrrp_pid")]
        self.keepalived[border] = self.spawn(border.host, "keepalived", "--dont-fork", "--log-console", "--no-syslog",
                                             "--vrrp", "--use-file", SHIPPED / "keepalived.conf", *pid_files)

    def set_addresses(self, border: Border, present: bool) -> None:
        """In keepalived's place."""
        for network in ("outside", "inside"):
            border.host.sh(f"ip address {'add' if present else 'del'} {NETWORKS[network]}1/24 dev {network}")
        for host in (self.core, self.outside):
            host.sh("ip neigh flush all")

    def cut_off(self, border: Border, carrier: bool) -> None:
        """With `carrier`, its links stay up, so that it keeps the addresses."""
        self._switch(f"link set {port} {'nomaster' if carrier else 'down'}" for port in self._ports(border))

    def reconnect(self, border: Border) -> None:
        """The network that carries VRRP comes last, so that the others carry the announcements that follow."""
        for network, port in reversed(list(zip(NETWORKS, self._ports(border)))):
            self._connect(port, network)

    def _ports(self, border: Border) -> list[str]:
        return [f"{network}{self._numbers[border]}" for network in NETWORKS]

    def _plug(self, host: Namespace, device: str, network: str, number: int) -> None:
        host.link(device, f"{NETWORKS[network]}{number}/24", self.switch, f"{network}{number}", "")
        self._connect(f"{network}{number}", network)

    def _connect(self, port: str, network: str) -> None:
        # No flooding: unlike a network card, a veth would give XDP the frames that are meant for the other host.
        self._switch([f"link set {port} master {network}", f"link set {port} type bridge_slave flood off",
                      f"link set {port} up"])

    def _switch(self, commands: Iterable[str]) -> None:
        self.switch.sh("ip -batch - <<END\n" + "\n".join(commands) + "\nEND")
