"""The sockets of a scripted SIP peer: UDP, and TCP or TLS, on one address and port."""

import re
import select
import socket
import ssl
import threading
from collections.abc import Callable
from contextlib import suppress

from .hosts import Endpoint, Host
from .message import Message
from .process import PATIENCE_S
from .tls import Identity

POLL_S = 0.05
CONTENT_LENGTH = re.compile(rb"\r\ncontent-length\s*:\s*(\d+)", re.IGNORECASE)


class Transport:
    def __init__(self, host: Host, local: Endpoint, identity: Identity | None,
                 deliver: Callable[[Message], None]) -> None:
        self._host, self._local, self._identity, self._deliver = host, local, identity, deliver
        self._udp = host.bind(local)
        self._listener = host.bind(local, socket.SOCK_STREAM)
        self._listener.listen()
        self._streams: dict[Endpoint, socket.socket] = {}
        self._lock = threading.RLock()  # A TLS socket may not read and write at once.
        self._closed = threading.Event()
        self._threads: list[threading.Thread] = []
        self.handshake_errors: list[OSError] = []
        self._start(self._read_datagrams)
        self._start(self._accept)

    def send(self, data: bytes, to: Endpoint, transport: str) -> None:
        if transport == "udp":
            self._udp.sendto(data, to)
            return
        with self._lock:
            stream = self._streams.get(to) or self._connect(to)
            stream.settimeout(PATIENCE_S)
            stream.sendall(data)

    def drop_connections(self) -> None:
        with self._lock:
            for stream in self._streams.values():
                with suppress(OSError):
                    stream.shutdown(socket.SHUT_RDWR)
            self._streams.clear()

    def close(self) -> None:
        self._closed.set()
        for thread in self._threads:
            thread.join()
        self._udp.close()
        self._listener.close()

    def _start(self, work: Callable[[], None]) -> None:
        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        self._threads.append(thread)

    def _readable(self, source: socket.socket) -> bool:
        """Waits for input; false once the transport is closed."""
        poll = select.poll()
        poll.register(source, select.POLLIN)
        while not self._closed.is_set():
            if poll.poll(POLL_S * 1000):
                return True
        return False

    def _received(self, raw: bytes, source: Endpoint, transport: str) -> None:
        message = Message.parse(raw)
        message.source, message.transport = source, transport
        self._deliver(message)

    def _read_datagrams(self) -> None:
        while self._readable(self._udp):
            self._received(*self._udp.recvfrom(65535), "udp")

    def _connect(self, to: Endpoint) -> socket.socket:
        stream = self._host.bind((self._local[0], 0), socket.SOCK_STREAM)
        stream.settimeout(PATIENCE_S)
        stream.connect(to)
        return self._adopt(self._identity.context(server=False).wrap_socket(stream) if self._identity else stream, to)

    def _accept(self) -> None:
        while self._readable(self._listener):
            stream, source = self._listener.accept()
            stream.settimeout(PATIENCE_S)
            try:
                if self._identity:
                    stream = self._identity.context(server=True).wrap_socket(stream, server_side=True)
                self._adopt(stream, source)
            except OSError as error:
                self.handshake_errors.append(error)

    def _adopt(self, stream: socket.socket, remote: Endpoint) -> socket.socket:
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with self._lock:
            self._streams[remote] = stream
        self._start(lambda: self._read_stream(stream, remote))
        return stream

    def _read_stream(self, stream: socket.socket, remote: Endpoint) -> None:
        pending = b""
        while self._readable(stream):
            try:
                with self._lock:
                    stream.setblocking(False)
                    chunk = stream.recv(65535)
            except ssl.SSLWantReadError:
                continue
            except OSError:
                break
            if not chunk:
                break
            pending = self._frame(pending + chunk, remote)
        with self._lock:
            if self._streams.get(remote) is stream:
                del self._streams[remote]
            stream.close()

    def _frame(self, pending: bytes, remote: Endpoint) -> bytes:
        """Delivers the whole messages and returns the rest."""
        while True:
            pending = pending.lstrip(b"\r\n")
            head, blank_line, _ = pending.partition(b"\r\n\r\n")
            length = CONTENT_LENGTH.search(head)
            end = len(head) + 4 + (int(length[1]) if length else 0)
            if not blank_line or len(pending) < end:
                return pending
            self._received(pending[:end], remote, "tls" if self._identity else "tcp")
            pending = pending[end:]
