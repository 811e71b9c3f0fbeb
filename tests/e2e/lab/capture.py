"""A packet capture, decoded by tshark."""

import socket
import struct
import time
from contextlib import suppress
from pathlib import Path

from .hosts import Host

ETH_P_ALL = 3
SO_RCVBUFFORCE = 33
SOL_PACKET, PACKET_IGNORE_OUTGOING = 263, 23
PCAP_HEADER = struct.pack("=IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)


class Capture:
    """Holds up to 64 MiB of frames in a socket's buffer, so that none is missed at the start or the end."""

    def __init__(self, host: Host, interface: str, path: Path) -> None:
        self.path = path
        with host.entered():
            self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, 0)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
        self._socket.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, interface == "lo")  # There each is seen twice.
        self._socket.bind((interface, ETH_P_ALL))
        path.write_bytes(PCAP_HEADER)

    def fields(self, display_filter: str, *names: str) -> list[list[str]]:
        """The named fields of each packet so far that matches."""
        with self.path.open("ab") as pcap, suppress(BlockingIOError):
            while frame := self._socket.recv(65535):
                pcap.write(struct.pack("=IIII", int(time.time()), 0, len(frame), len(frame)) + frame)
        return tshark(self.path, display_filter, *names)

    def close(self) -> None:
        self._socket.close()


def tshark(pcap: Path, display_filter: str, *names: str) -> list[list[str]]:
    output = Host().run("tshark", "-n", "-r", pcap, "-Y", display_filter, "-T", "fields",
                        *(f"-e{name}" for name in names or ["frame.number"])).stdout
    return [line.split("\t") for line in output.splitlines()]
