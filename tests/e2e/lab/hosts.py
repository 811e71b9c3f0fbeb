"""The machines of a lab: this one, or a network namespace."""

import ctypes
import os
import shutil
import socket
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

CLONE_NEWNET = 0x40000000
LIBC = ctypes.CDLL(None, use_errno=True)
Endpoint = tuple[str, int]

# ip and ethtool live in sbin, which a user's PATH lacks.
os.environ["PATH"] += ":/usr/sbin:/sbin"


class MissingProgram(Exception):
    pass


class Host:
    """This machine."""

    pid = os.getpid()

    def command(self, words: Sequence[str | Path], cwd: Path = Path("/")) -> list[str]:
        """The command line that runs `words` on this host."""
        if isinstance(words[0], str) and not shutil.which(words[0]):
            raise MissingProgram(f"{words[0]} is not installed; scripts/packages/ lists what the tests need")
        return ["env", f"--chdir={cwd}", *map(str, words)]

    @contextmanager
    def entered(self) -> Iterator[None]:
        """Sockets that this thread opens meanwhile belong to the host."""
        yield

    def run(self, *words: str | Path, cwd: Path = Path("/"), check: bool = True,
            timeout: float = 120) -> subprocess.CompletedProcess[str]:
        result = subprocess.run(self.command(words, cwd), stdin=subprocess.DEVNULL, capture_output=True, text=True,
                                timeout=timeout)
        if check and result.returncode != 0:
            raise AssertionError(f"{' '.join(map(str, words))} ended with {result.returncode}: {result.stderr}")
        return result

    def sh(self, script: str) -> str:
        return self.run("sh", "-ec", script).stdout

    def bind(self, endpoint: Endpoint, kind: int = socket.SOCK_DGRAM) -> socket.socket:
        with self.entered():
            bound = socket.socket(socket.AF_INET, kind)
        if kind == socket.SOCK_STREAM:
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        else:
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        try:
            bound.bind(endpoint)
        except OSError:
            bound.close()
            raise
        return bound

    def listens(self, endpoint: Endpoint) -> bool:
        """Whether a UDP or a listening TCP socket is bound there."""
        local = f"{socket.inet_aton(endpoint[0])[::-1].hex().upper()}:{endpoint[1]:04X} 00000000:0000"
        return any(local in Path(f"/proc/{self.pid}/net/{table}").read_text() for table in ("udp", "tcp"))

    def udp_counter(self, name: str) -> int:
        """One of the kernel's counters: InDatagrams is what all UDP sockets have read."""
        lines = Path(f"/proc/{self.pid}/net/snmp").read_text().splitlines()
        names, values = (line.split() for line in lines if line.startswith("Udp:"))
        return int(values[names.index(name)])


class Namespace(Host):
    """A host with its own network, /sys and BPF file system.

    It has no name to clash or leak: a process that reads a pipe from us holds it, so that it vanishes with its pinned
    BPF objects however we end.
    """

    SET_UP = """mount -t sysfs sysfs /sys; mount -t bpf bpf /sys/fs/bpf; ip link set lo up
                echo 0 > /proc/sys/net/ipv4/ip_forward; echo ready; exec cat"""

    def __init__(self) -> None:
        self._holder = subprocess.Popen(["unshare", "--net", "--mount", "sh", "-ec", self.SET_UP], text=True,
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                        start_new_session=True)
        self.pid = self._holder.pid
        assert self._holder.stdout
        if (answer := self._holder.stdout.readline().strip()) != "ready":
            self.close()
            raise PermissionError(answer)

    def command(self, words: Sequence[str | Path], cwd: Path = Path("/")) -> list[str]:
        return ["nsenter", f"--target={self.pid}", "--net", "--mount", "--root", *super().command(words, cwd)]

    @contextmanager
    def entered(self) -> Iterator[None]:
        with open("/proc/thread-self/ns/net") as home, open(f"/proc/{self.pid}/ns/net") as there:
            _set_network(there.fileno())
            try:
                yield
            finally:
                _set_network(home.fileno())

    def link(self, name: str, address: str, other: "Namespace", other_name: str, other_address: str) -> None:
        """Joins two hosts by a veth pair, as the kernel makes it. An address is IP/LENGTH, or empty."""
        self.sh(f"ip link add {name} type veth peer name {other_name} netns {other.pid}")
        for host, device, own in ((self, name, address), (other, other_name, other_address)):
            host.sh((f"ip address add {own} dev {device}; " if own else "") + f"ip link set {device} up")

    def close(self) -> None:
        self._holder.kill()
        self._holder.communicate()


def _set_network(descriptor: int) -> None:
    if LIBC.setns(descriptor, CLONE_NEWNET) != 0:
        raise OSError(ctypes.get_errno(), "setns")
