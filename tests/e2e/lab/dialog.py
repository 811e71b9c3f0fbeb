"""A scripted SIP peer and its dialogs, so that a test reads as a call flow."""

import secrets
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property

from .hosts import Endpoint, Host
from .message import Body, Headers, Message, parameter, uri_of
from .process import PATIENCE_S
from .rtp import Rtp
from .sdp import audio_lines, t38_lines
from .tls import Identity
from .transport import Transport

PHRASES = {100: "Trying", 180: "Ringing", 183: "Session Progress", 200: "OK"}
ALLOW = "INVITE, ACK, CANCEL, BYE, OPTIONS, UPDATE, PRACK, INFO"
BodyMaker = Callable[["Dialog"], Body]


class SipPeer:
    """A user agent that by itself only answers OPTIONS, acknowledges failures and absorbs retransmissions."""

    def __init__(self, host: Host, local: Endpoint, border: Endpoint, domain: str, transport: str = "udp",
                 identity: Identity | None = None) -> None:
        self.host, self.local, self.border, self.domain, self.transport = host, local, border, domain, transport
        self.options_status: int | None = 200  # With None, OPTIONS is left to expect().
        self.received: list[Message] = []  # Everything, retransmissions and OPTIONS too.
        self.transcript: list[str] = []
        self.streams: list[Rtp] = []
        self._unread: list[Message] = []
        self._seen: set[bytes] = set()
        self._answers: dict[bytes, Message] = {}
        self._invites: dict[str, Message] = {}
        self._changed = threading.Condition()
        self.sockets = Transport(host, local, identity, self._receive)

    def invite(self, called: str = "0612345678", calling: str | None = "+390212345678",
               body: Body | BodyMaker = lambda call: call.sdp(8, 18, 101), headers: Headers | None = None) -> "Dialog":
        """Places a call. A number may be a whole URI; `body` may be a function of the new dialog."""
        target = called if ":" in called else f"sip:{called}@alfa.it;user=phone"
        caller = calling if calling and ":" in calling else f"sip:{calling}@{self.domain};user=phone"
        call = Dialog(self, secrets.token_hex(8), f"<{caller if calling else 'sip:anonymous@anonymous.invalid'}>",
                      f"<{target}>", target)
        identity = {"P-Asserted-Identity": f"<{caller}>" if calling else None}
        call.invite = call.request("INVITE", body(call) if callable(body) else body, {**identity, **(headers or {})})
        call.local, call.remote = call.invite["From"], call.invite["To"]
        return call

    def expect_call(self, timeout: float = PATIENCE_S) -> "Dialog":
        invite = self.take(lambda m: not m.status and m.method == "INVITE" and not parameter(m["To"], "tag"),
                           "an INVITE", timeout)
        leg = Dialog(self, invite["Call-ID"], invite["To"], invite["From"], "")
        leg.invite = invite
        leg.learn(invite)
        return leg

    def options(self, headers: Headers | None = None) -> "Dialog":
        """Sends a probe; expect() on the result reads the answer."""
        target = f"sip:alfa@{self.border[0]}"
        probe = Dialog(self, secrets.token_hex(8), f"<sip:{self.domain}@{self.local[0]}>", f"<{target}>", target)
        probe.request("OPTIONS", headers=headers)
        return probe

    def send(self, message: Message | bytes, to: Endpoint | None = None, transport: str = "") -> None:
        if isinstance(message, Message) and not message.status and message.method == "INVITE":
            self._invites[parameter(message["Via"], "branch")] = message
        self.transcript.append(f"--- {self.local} sends\n{message!s}")
        self.sockets.send(message if isinstance(message, bytes) else message.raw, to or self.border,
                          transport or self.transport)

    def respond(self, request: Message, status: int, body: Body = None, headers: Headers | None = None) -> Message:
        copied = {name: request.all(name) for name in ("Via", "From", "To", "Call-ID", "CSeq")}
        if status > 100 and not parameter(request["To"], "tag"):
            copied["To"] = [f"{request['To']};tag=lab"]
        response = Message.build(f"SIP/2.0 {status} {PHRASES.get(status, 'Status')}", copied, body, headers)
        self._answers[request.raw] = response
        self.send(response, request.source, request.transport)
        return response

    def take(self, wanted: Callable[[Message], bool], what: str, timeout: float = PATIENCE_S) -> Message:
        """Removes and returns the first unread message that fits."""
        with self._changed:
            found = self._changed.wait_for(lambda: next((m for m in self._unread if wanted(m)), None), timeout)
            assert found, f"{self.local} waited {timeout:g} s for {what}; unread: {self.unread()}"
            self._unread.remove(found)
            return found

    def unread(self) -> list[str]:
        """The start lines of what no expect() has read, 100 Trying aside."""
        with self._changed:
            return [message.start_line for message in self._unread if message.status != 100]

    def close(self) -> None:
        self.sockets.close()
        for stream in self.streams:
            stream.close()

    def _receive(self, message: Message) -> None:
        self.transcript.append(f"--- {self.local} receives\n{message}")
        invite = self._invites.get(parameter(message["Via"], "branch"))
        if invite and message.status >= 300 and message.method == "INVITE":
            self.send(same_transaction(invite, "ACK", {"To": message["To"]}))
        if answer := self._answers.get(message.raw):
            self.send(answer, message.source, message.transport)
        elif not message.status and message.method == "OPTIONS" and self.options_status:
            with suppress(ConnectionError):  # The test may just have dropped the connection.
                self.respond(message, self.options_status)
        elif message.raw not in self._seen:
            self._seen.add(message.raw)
            with self._changed:
                self._unread.append(message)
                self._changed.notify_all()
        self.received.append(message)


def same_transaction(invite: Message, method: str, headers: Headers | None, body: Body = None) -> Message:
    """The CANCEL of an INVITE, or the ACK of its failure (RFC 3261 §9.1, §17.1.1.3)."""
    copied = {name: invite.all(name) for name in ("Via", "Max-Forwards", "From", "To", "Call-ID", "Route")}
    return Message.build(f"{method} {invite.uri} SIP/2.0", {**copied, "CSeq": f"{invite.cseq} {method}"}, body, headers)


class Dialog:
    invite: Message  # The first INVITE, sent or received.

    def __init__(self, peer: SipPeer, call_id: str, local: str, remote: str, target: str) -> None:
        self.peer, self.call_id, self.remote, self.target = peer, call_id, remote, target
        self.local = f"{local};tag={secrets.token_hex(4)}"
        self.cseq = self._rseq = self._sdp_version = 0
        self._last_sdp = ""
        self._sent_invite: Message | None = None
        self._unanswered: list[Message] = []

    @cached_property
    def rtp(self) -> Rtp:
        self.peer.streams.append(Rtp(self.peer.host, self.peer.local[0]))
        return self.peer.streams[-1]

    def sdp(self, *payload_types: int, direction: str = "sendrecv", ptime: int = 20) -> str:
        return self.session(*audio_lines(self.rtp.local[1], *payload_types, direction=direction, ptime=ptime))

    def t38_sdp(self) -> str:
        return self.session(*t38_lines(self.rtp.local[1]))

    def session(self, *media_lines: str) -> str:
        """An SDP with these media sections. Its version rises when they change."""
        address = self.rtp.local[0]
        rest = "".join(f"{line}\r\n" for line in ["s=-", f"c=IN IP4 {address}", "t=0 0", *media_lines])
        self._sdp_version += rest != self._last_sdp
        self._last_sdp = rest
        return f"v=0\r\no=- 7 {self._sdp_version} IN IP4 {address}\r\n{rest}"

    def request(self, method: str, body: Body = None, headers: Headers | None = None, cseq: int = 0) -> Message:
        self.cseq += not cseq
        via = f"SIP/2.0/{self.peer.transport.upper()} {self._address};branch=z9hG4bK{secrets.token_hex(8)}"
        defaults = {"Via": via, "Max-Forwards": "70", "From": self.local, "To": self.remote, "Call-ID": self.call_id,
                    "CSeq": f"{cseq or self.cseq} {method}", **self._contact(method)}
        message = Message.build(f"{method} {self.target} SIP/2.0", defaults, body, headers)
        if method == "INVITE":
            self._sent_invite = message
        self.peer.send(message)
        return message

    def ack(self, body: Body = None) -> None:
        assert self._sent_invite
        self.request("ACK", body, cseq=self._sent_invite.cseq)

    def prack(self, response: Message) -> None:
        self.request("PRACK", headers={"RAck": f"{response['RSeq']} {response['CSeq']}"})

    def cancel(self, headers: Headers | None = None, body: Body = None) -> None:
        assert self._sent_invite
        self.peer.send(same_transaction(self._sent_invite, "CANCEL", headers, body))

    def reply(self, status: int, body: Body = None, headers: Headers | None = None, reliable: bool = False) -> Message:
        """Answers the latest request that was read and has no final response yet."""
        request = self._unanswered.pop() if status >= 200 else self._unanswered[-1]
        self._rseq += reliable
        own = {"To": self.local, **self._contact(request.method)} if status > 100 else {}
        if reliable:
            own.update({"Require": "100rel", "RSeq": str(self._rseq)})
        return self.peer.respond(request, status, body, {**own, **(headers or {})})

    def expect(self, wanted: int | str, to: str = "", timeout: float = PATIENCE_S) -> Message:
        """Reads the dialog's next request, or its next response (`to` that method), which must be the wanted one."""
        def fits(message: Message) -> bool:
            if message["Call-ID"] != self.call_id or (message.status == 100 and wanted != 100):
                return False
            return bool(message.status) == isinstance(wanted, int) and to in ("", message.method)

        message = self.peer.take(fits, str(wanted), timeout)
        assert (message.status or message.method) == wanted, f"expected {wanted}, got:\n{message}"
        self.learn(message)
        return message

    def learn(self, message: Message) -> None:
        if message.method == "INVITE" and 100 < message.status < 300:
            self.remote = message["To"]
        if message["Contact"] and message.status < 300:
            self.target = uri_of(message["Contact"])
        if not message.status and message.method != "ACK":
            self._unanswered.append(message)
        if endpoint := message.media_endpoint:
            self.rtp.remote = endpoint

    @property
    def _address(self) -> str:
        return f"{self.peer.local[0]}:{self.peer.local[1]}"

    def _contact(self, method: str) -> dict[str, str]:
        if method not in ("INVITE", "UPDATE"):
            return {}
        transport = "" if self.peer.transport == "udp" else f";transport={self.peer.transport}"
        return {"Contact": f"<sip:{self._address}{transport}>", "Allow": ALLOW}


def connect(caller: SipPeer, callee: SipPeer, called: str = "0612345678", calling: str | None = "+390212345678",
            offer: Sequence[int] = (8, 18, 101), answer: Sequence[int] = (8, 101)) -> tuple[Dialog, Dialog]:
    """An answered call: the caller's dialog and the callee's."""
    call = caller.invite(called, calling, lambda new: new.sdp(*offer))
    leg = callee.expect_call()
    leg.reply(200, leg.sdp(*answer))
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    return call, leg


def carry_audio(one: Dialog, other: Dialog, count: int = 5) -> None:
    """Checks that A-law packets cross unchanged, each way."""
    for speaker, listener in ((one, other), (other, one)):
        sent = speaker.rtp.talk(count)
        assert listener.rtp.receive(count) == sent, "the audio changed on its way"


def hang_up(first: Dialog, other: Dialog) -> Message:
    """Releases a call from `first`. Returns the BYE that `other` got."""
    first.request("BYE")
    bye = other.expect("BYE")
    other.reply(200)
    first.expect(200, to="BYE")
    return bye
