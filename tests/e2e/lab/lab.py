"""The network of examples/*.json, with everything that is started in it.

    core 192.0.2.2 ── 192.0.2.1 border 198.51.100.1 ── 198.51.100.2 beta, .3 gamma, .4 world
"""

import functools
import itertools
import json
import random
import re
import shutil
import socket
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from .border import Border, Config, example
from .capture import Capture
from .dialog import SipPeer
from .hosts import Endpoint, Host, Namespace
from .process import ROOT, Process, wait_until
from .sipp import SCENARIOS, Sipp
from .tls import Identity

INSIDE, OUTSIDE = "192.0.2.", "198.51.100."
PEERS = {"core": (INSIDE + "2", "alfa.it"), "beta": (OUTSIDE + "2", "beta.it"), "gamma": (OUTSIDE + "3", "gamma.it"),
         "world": (OUTSIDE + "4", "world.example")}


class Lab:
    core: Host
    border: Host
    outside: Host

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.cleanup = ExitStack()
        self.borders: list[Border] = []
        self.peers: list[SipPeer] = []
        self._serial = itertools.count(1)

    def localise(self, text: str) -> str:
        """Replaces the examples' addresses by this lab's."""
        return text

    def place(self, who: str) -> tuple[Host, str]:
        """The host and address of a peer of the examples, or of any other address of their two networks."""
        address = PEERS[who][0] if who in PEERS else who
        assert address.startswith((INSIDE, OUTSIDE)), f"{who} is not in the lab"
        return self.core if address.startswith(INSIDE) else self.outside, self.localise(address)

    def facing(self, who: str, port: int = 5060) -> Endpoint:
        """The border's address on that peer's network."""
        return self.place(who)[1].rpartition(".")[0] + ".1", port

    def configure(self, config: str | Config = "minimal", changes: Mapping[str, Any] | None = None,
                  name: str = "border", host: Host | None = None) -> Border:
        """Writes a configuration, or an example with changes, and gives its border. Again with a name, rewrites it."""
        path = self.folder / name / "varco.json"
        path.parent.mkdir(exist_ok=True)
        content = self._complete(example(config, changes) if isinstance(config, str) else config)
        text = self.localise(json.dumps(content, indent=2, default=str))
        if isinstance(config, str) and json.loads(text) == example(config):
            shutil.copyfile(ROOT / "examples" / f"{config}.json", path)
        else:
            path.write_text(text)
        if existing := next((border for border in self.borders if border.config_path == path), None):
            return existing
        address, _, port = json.loads(text).get("http", {}).get("listen", "127.0.0.1:9769").rpartition(":")
        border = Border(host or self.border, path, (address, int(port)))
        self.borders.append(border)
        self.cleanup.callback(lambda: border.kill() if border.running else None)
        return border

    def start(self, config: str | Config = "minimal", changes: Mapping[str, Any] | None = None) -> Border:
        """Starts the border; national.json gets its number lists first."""
        border = self.configure(config, changes)
        return (border.import_example_lists() if config == "national" else border).start()

    def peer(self, who: str, port: int = 5060, transport: str = "udp", identity: Identity | None = None,
             border_port: int = 5060, domain: str = "") -> SipPeer:
        """A scripted peer. Make it before the border starts, so that the first probe is answered."""
        host, address = self.place(who)
        domain = domain or PEERS.get(who, PEERS["core" if who.startswith(INSIDE) else "beta"])[1]
        peer = SipPeer(host, (address, port), self.facing(who, border_port), domain, transport, identity)
        self.peers.append(peer)
        self.cleanup.callback(peer.close)
        return peer

    def sipp(self, who: str, scenario: str | Path, *options: str | Path, port: int = 5060) -> Sipp:
        """Starts SIPp as that peer, facing the border. A scenario is a path, or a file in tests/e2e/sipp."""
        host, address = self.place(who)
        folder = self.folder / f"sipp{next(self._serial)}-{who}"
        folder.mkdir()
        border = "%s:%d" % self.facing(who)
        sipp = Sipp(host, (address, port), SCENARIOS / scenario, [*options, border], folder)
        self.cleanup.callback(sipp.process.kill)
        return sipp

    def spawn(self, host: Host, *words: str | Path, env: Mapping[str, str] | None = None) -> Process:
        """Starts any other program, in the lab's folder."""
        log = self.folder / f"{Path(words[0]).name}{next(self._serial)}.log"
        process = Process(host.command(words, self.folder), log, env)
        self.cleanup.callback(process.kill)
        return process

    def finish(self) -> None:
        for border in self.borders:
            border.finish()

    def report(self) -> str:
        """The end of every log and of every peer's messages, to explain a failure."""
        logs = [f"=== {log}\n{log.read_text(errors='replace')[-5000:]}" for log in sorted(self.folder.rglob("*.log"))]
        return "\n".join(logs + [entry[:3000] for peer in self.peers for entry in peer.transcript[-14:]])

    def close(self) -> None:
        self.cleanup.close()

    def _complete(self, config: Config) -> Config:
        return config


class LoopbackLab(Lab):
    """The same network on loopback addresses of its own. It needs no privileges, and media goes through sockets."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.core = self.border = self.outside = Host()
        claim = self.cleanup.enter_context(socket.socket(socket.AF_UNIX))

        def claim_networks() -> tuple[str, str] | None:
            second, third = random.randrange(1, 255), random.randrange(0, 256, 2)
            with suppress(OSError):
                claim.bind(f"\0varco-lab-{second}.{third}")
                return f"127.{second}.{third}.", f"127.{second}.{third + 1}."
            return None

        self._networks = dict(zip((INSIDE, OUTSIDE), wait_until(claim_networks, "free loopback addresses")))

    def localise(self, text: str) -> str:
        return re.sub("|".join(map(re.escape, self._networks)), lambda found: self._networks[found[0]], text)

    def _complete(self, config: Config) -> Config:
        return {**config, "http": {"listen": f"{INSIDE}1:9769", **config.get("http", {})}}


class NamespaceLab(Lab):
    """Three hosts joined by untouched veth pairs: `inside` and `outside` on the border, `eth0` on the others."""

    core: Namespace
    border: Namespace
    outside: Namespace

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.core, self.border, self.outside = self.add_host(), self.add_host(), self.add_host()
        self.border.link("inside", INSIDE + "1/24", self.core, "eth0", INSIDE + "2/24")
        self.border.link("outside", OUTSIDE + "1/24", self.outside, "eth0", OUTSIDE + "2/24")
        self._addresses = {INSIDE + "2", OUTSIDE + "2"}
        for who in PEERS:
            self.place(who)

    def add_host(self) -> Namespace:
        host = Namespace()
        self.cleanup.callback(host.close)
        return host

    def place(self, who: str) -> tuple[Host, str]:
        host, address = super().place(who)
        if address not in self._addresses:
            self._addresses.add(address)
            host.sh(f"ip address add {address}/24 dev eth0")
        return host, address

    def allow_driver_mode(self) -> None:
        """A veth takes frames that XDP redirects in the driver only if its far end has GRO on."""
        for host in (self.core, self.outside):
            host.sh("ethtool -K eth0 gro on")

    def capture(self, host: Host, interface: str = "eth0") -> Capture:
        capture = Capture(host, interface, self.folder / f"capture{next(self._serial)}.pcap")
        self.cleanup.callback(capture.close)
        return capture


@functools.cache
def namespaces_refused() -> str:
    """Why this user cannot have a NamespaceLab; empty if they can."""
    try:
        Namespace().close()
    except OSError as error:
        return f"network namespaces and XDP need root ({error})"
    return ""
