"""More calls than a border can take, on one connection."""

import socket
import ssl
import threading
from collections.abc import Iterable
from contextlib import suppress

from .dialog import SipPeer
from .tls import Identity


class Clear:
    def seal(self, messages: Iterable[bytes]) -> bytes:
        return b"".join(messages)

    def open(self, chunk: bytes) -> bytes:
        return chunk


class Secured:
    """TLS in memory, so that one thread can read the socket while another waits to write. A record for each message."""

    def __init__(self, stream: socket.socket, identity: Identity) -> None:
        self._incoming, self._outgoing, self._lock = ssl.MemoryBIO(), ssl.MemoryBIO(), threading.Lock()
        self._tls = identity.context(server=False).wrap_bio(self._incoming, self._outgoing)
        while True:
            with suppress(ssl.SSLWantReadError):
                return self._tls.do_handshake()
            stream.sendall(self._outgoing.read())
            assert self._incoming.write(stream.recv(65535)), "the border ended the handshake"

    def seal(self, messages: Iterable[bytes]) -> bytes:
        with self._lock:
            for message in messages:
                self._tls.write(message)
            return self._outgoing.read()

    def farewell(self) -> bytes:
        with self._lock, suppress(ssl.SSLWantReadError):
            self._tls.unwrap()
        return self._outgoing.read()

    def open(self, chunk: bytes) -> bytes:
        parts = []
        with self._lock, suppress(ssl.SSLWantReadError):
            self._incoming.write(chunk)
            while part := self._tls.read(65535):
                parts.append(part)
        return b"".join(parts)


class Flood:
    """INVITEs as fast as the border reads them, over TLS if there is an identity.

    Like a carrier's, each is about 1 KB and costs far more to serve than to read. It offers no usable codec.
    """

    SDP = (b"v=0\r\no=- 1 1 IN IP4 192.0.2.2\r\ns=-\r\nc=IN IP4 192.0.2.2\r\nt=0 0\r\nm=audio 4000 RTP/AVP"
           + b"".join(b" %d" % n for n in range(96, 120)) + b"\r\n"
           + b"".join(b"a=rtpmap:%d odd%d/8000\r\n" % (n, n) for n in range(96, 120)))
    INVITE = (b"INVITE sip:0612345678@alfa.it SIP/2.0\r\nVia: SIP/2.0/TCP flood;branch=z9hG4bK%d\r\n"
              b"Max-Forwards: 70\r\nFrom: <sip:0212345678@alfa.it>;tag=1\r\nTo: <sip:0612345678@alfa.it>\r\n"
              b"Call-ID: flood%d\r\nCSeq: 1 INVITE\r\nContact: <sip:flood>\r\nContent-Type: application/sdp\r\n"
              + b"Content-Length: %d\r\n\r\n" % len(SDP) + SDP)
    # Shorter than its answer.
    CURT = (b"INVITE sip:2@a SIP/2.0\r\nv: SIP/2.0/TCP f;branch=z9hG4bK%d\r\nMax-Forwards: 70\r\n"
            b"f: <sip:02@a>;tag=1\r\nt: <sip:2@a>\r\ni: flood%d\r\nCSeq: 1 INVITE\r\nm: <sip:f>\r\nl: 0\r\n\r\n")

    def __init__(self, peer: SipPeer, identity: Identity | None, invite: bytes = INVITE,
                 count: int = 2_000_000) -> None:
        self.first_refusal = b""
        self._invite, self._count = invite, count
        self._stream = peer.host.bind((peer.local[0], 0), socket.SOCK_STREAM)
        self._stream.connect(peer.border)
        self._layer: Secured | Clear = Secured(self._stream, identity) if identity else Clear()
        self._threads = [threading.Thread(target=work) for work in (self._send, self._read)]

    def __enter__(self) -> "Flood":
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._stream:
            with suppress(OSError):
                self._stream.shutdown(socket.SHUT_RDWR)
            for thread in self._threads:
                thread.join()

    def _send(self) -> None:
        with suppress(OSError):
            for first in range(0, self._count, 500):
                self._stream.sendall(self._layer.seal(self._invite % (n, n) for n in range(first, first + 500)))

    def _read(self) -> None:
        with suppress(OSError):
            while chunk := self._stream.recv(1 << 20):
                if not self.first_refusal:
                    head, whole, _ = self._layer.open(chunk).partition(b"SIP/2.0 503 ")[2].partition(b"\r\n\r\n")
                    self.first_refusal = head if whole else b""
