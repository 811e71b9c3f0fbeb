"""One end of a media stream: an even port for RTP or UDPTL and the next for RTCP."""

import random
import socket
import struct
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from .hosts import Endpoint, Host
from .process import PATIENCE_S

HEADER = struct.Struct("!BBHII")


@dataclass
class RtpPacket:
    payload_type: int
    sequence: int
    timestamp: int
    ssrc: int
    payload: bytes
    marker: bool = False

    @staticmethod
    def parse(data: bytes) -> "RtpPacket":
        _, second, sequence, timestamp, ssrc = HEADER.unpack_from(data)
        return RtpPacket(second & 0x7F, sequence, timestamp, ssrc, data[HEADER.size:], second > 0x7F)

    def __bytes__(self) -> bytes:
        return HEADER.pack(0x80, self.marker << 7 | self.payload_type, self.sequence & 0xFFFF,
                           self.timestamp & 0xFFFFFFFF, self.ssrc) + self.payload


class Rtp:
    def __init__(self, host: Host, address: str) -> None:
        self.socket, self.rtcp_socket = _port_pair(host, address)
        self.local: Endpoint = self.socket.getsockname()
        self.remote: Endpoint | None = None  # A dialog sets it from each SDP that it receives.
        self.last_source: Endpoint | None = None
        self._next = RtpPacket(8, 1000, 0, random.getrandbits(32), b"")

    def packet(self, payload: bytes | None = None, payload_type: int = 8, samples: int = 160) -> bytes:
        """The stream's next packet; by default 20 ms of A-law noise."""
        self._next.payload_type = payload_type
        self._next.payload = random.randbytes(samples) if payload is None else payload
        data = bytes(self._next)
        self._next.sequence += 1
        self._next.timestamp += samples
        return data

    def send(self, packets: Iterable[bytes], interval_s: float = 0.02) -> list[bytes]:
        """Sends in real time, since the border polices a flow to its codec's rate. Returns what it sent."""
        assert self.remote, "no SDP has said where to send"
        sent: list[bytes] = []
        start = time.monotonic()
        for data in packets:
            time.sleep(max(0.0, start + len(sent) * interval_s - time.monotonic()))
            self.socket.sendto(data, self.remote)
            sent.append(data)
        return sent

    def talk(self, count: int = 5) -> list[bytes]:
        return self.send(self.packet() for _ in range(count))

    def receive(self, count: int = 1, timeout: float = PATIENCE_S) -> list[bytes]:
        self.socket.settimeout(timeout)
        received: list[bytes] = []
        with suppress(TimeoutError):
            while len(received) < count:
                data, self.last_source = self.socket.recvfrom(65535)
                received.append(data)
        assert len(received) == count, f"{len(received)} of {count} packets reached {self.local}"
        return received

    def drain(self, quiet_s: float = 0.2) -> list[bytes]:
        """All that arrives until the stream has been quiet for so long."""
        self.socket.settimeout(quiet_s)
        received = []
        with suppress(TimeoutError):
            while True:
                received.append(self.socket.recv(65535))
        return received

    def send_rtcp(self, data: bytes) -> None:
        assert self.remote, "no SDP has said where to send"
        self.rtcp_socket.sendto(data, (self.remote[0], self.remote[1] + 1))

    def receive_rtcp(self) -> bytes:
        self.rtcp_socket.settimeout(PATIENCE_S)
        return self.rtcp_socket.recv(65535)

    def close(self) -> None:
        self.socket.close()
        self.rtcp_socket.close()


def _port_pair(host: Host, address: str) -> tuple[socket.socket, socket.socket]:
    for port in random.sample(range(40000, 60000, 2), 100):
        with suppress(OSError), host.bind((address, port)) as even:
            odd = host.bind((address, port + 1))
            return even.dup(), odd
    raise OSError(f"no free pair of UDP ports on {address}")
