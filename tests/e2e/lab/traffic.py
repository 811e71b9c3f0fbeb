"""SIPp calls with audio, from the core to beta, and what became of each as seen on the wire."""

import re
import signal
import socket
import struct
import threading
from contextlib import suppress
from dataclasses import dataclass, field

from .capture import ETH_P_ALL, SO_RCVBUFFORCE
from .hosts import Host
from .lab import Lab
from .process import wait_until
from .scenario import Scenario, speech
from .sdp import audio_lines

SO_TIMESTAMP = 29
PacketId = bytes  # An RTP packet's sequence number, timestamp and SSRC.
Times = dict[PacketId, float]


@dataclass
class Datagram:
    time: float
    sent: bool
    source_port: int
    destination_port: int
    payload: bytes


class Tap:
    """The UDP datagrams that cross a host's eth0, with the kernel's times."""

    def __init__(self, host: Host) -> None:
        self.sip: list[Datagram] = []
        self.sent: Times = {}
        self.received: Times = {}
        self.sent_to_port: dict[int, list[PacketId]] = {}
        with host.entered():
            self._socket = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, 0)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
        self._socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMP, 1)
        self._socket.bind(("eth0", ETH_P_ALL))
        self._closed = threading.Event()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def close(self) -> None:
        self._closed.set()
        self._reader.join()
        self._socket.close()

    def _read(self) -> None:
        last = False
        while not last:
            last = self._closed.wait(0.1)
            with suppress(BlockingIOError):
                while True:
                    frame, [(_, _, stamp)], _, address = self._socket.recvmsg(4096, 64)
                    if frame[12:14] == b"\x08\x00" and frame[23] == socket.IPPROTO_UDP:
                        seconds, microseconds = struct.unpack("qq", stamp)
                        source, destination = struct.unpack_from("!HH", frame, 34)
                        self._note(Datagram(seconds + microseconds / 1e6, address[2] == socket.PACKET_OUTGOING,
                                            source, destination, frame[42:]))

    def _note(self, datagram: Datagram) -> None:
        if 5060 in (datagram.source_port, datagram.destination_port):
            self.sip.append(datagram)
            return
        packet = datagram.payload[2:12]
        (self.sent if datagram.sent else self.received).setdefault(packet, datagram.time)
        if datagram.sent:
            self.sent_to_port.setdefault(datagram.destination_port, []).append(packet)


@dataclass
class WireCall:
    """As the caller saw it."""

    call_id: str
    invited: float
    answered: float | None = None
    media_port: int = 0
    hung_up: float | None = None
    bye_status: int = 0
    released_by_border: bool = False
    packets: list[PacketId] = field(default_factory=list)


def _header(name: str, message: bytes) -> str:
    found = re.search(rf"\r\n{name}: *([^\r]*)".encode(), message)
    return found[1].decode() if found else ""


class Traffic:
    """Beta answers at once and echoes the audio. Make it before the border starts."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab
        self.core, self.beta = Tap(lab.core), Tap(lab.outside)
        lab.cleanup.callback(self.core.close)
        lab.cleanup.callback(self.beta.close)
        lab.sipp("beta", "callee.xml", "-rtp_echo")

    def start(self, rate: int, talk_ms: int) -> None:
        audio = self._lab.folder / "speech.alaw"
        audio.write_bytes(speech())
        scenario = Scenario().call("sip:0612345678@alfa.it;user=phone", "alfa.it",
                                   audio_lines("[rtpstream_audio_port]", 8, 101)).play(audio, talk_ms).hang_up()
        self._caller = self._lab.sipp("core", scenario.write(self._lab.folder / "talker.xml"),
                                      "-r", str(rate), "-l", "10000")

    def calls(self) -> list[WireCall]:
        """Those that were answered."""
        calls: dict[str, WireCall] = {}
        for datagram in list(self.core.sip):
            message = datagram.payload
            call_id, method = _header("Call-ID", message), _header("CSeq", message).rpartition(" ")[2]
            call = calls.setdefault(call_id, WireCall(call_id, datagram.time))
            status = int(message[8:11]) if message.startswith(b"SIP/2.0 ") else 0
            port = re.search(rb"m=audio (\d+)", message)
            if method == "INVITE" and status == 200 and port and not call.answered:
                call.answered, call.media_port = datagram.time, int(port[1])
            elif method == "BYE" and not status and datagram.sent:
                call.hung_up = call.hung_up or datagram.time
            elif method == "BYE" and not status:
                call.released_by_border |= not call.hung_up
            elif method == "BYE" and not datagram.sent:
                call.bye_status = call.bye_status or status
        return [call for call in calls.values() if call.answered]

    def stop(self) -> list[WireCall]:
        """Places no more calls, lets the answered ones end, and gives them with the packets that they sent."""
        self._caller.process.send_signal(signal.SIGUSR1)
        wait_until(lambda: all(call.bye_status or call.released_by_border for call in self.calls()), "every BYE", 60)
        self.core.close()
        self.beta.close()
        calls = self.calls()
        for call in calls:
            # The last packets race with the BYE, and a port serves other calls at other times.
            call.packets = [packet for packet in self.core.sent_to_port.get(call.media_port, [])
                            if (call.answered or 0) < self.core.sent[packet] < (call.hung_up or 0) - 0.2]
        return calls

    def lost(self, call: WireCall) -> list[tuple[str, float]]:
        """Who sent each packet that the border did not relay, and when."""
        return [(name, sender.sent[packet]) for packet in call.packets
                for name, sender, receiver in (("core", self.core, self.beta), ("beta", self.beta, self.core))
                if packet in sender.sent and packet not in receiver.received]

    def longest_silence(self, call: WireCall) -> float:
        """In the echo that the caller hears."""
        heard = [self.core.received[packet] for packet in call.packets if packet in self.core.received]
        times = sorted([self.core.sent[call.packets[0]], *heard, self.core.sent[call.packets[-1]]])
        return max(later - earlier for earlier, later in zip(times, times[1:]))

    def byes_at_beta(self) -> set[str]:
        return {_header("Call-ID", each.payload) for each in self.beta.sip if each.payload.startswith(b"BYE ")}
