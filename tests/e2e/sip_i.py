"""ISUP for the SIP-I tests: written here from ITU-T Q.763, and read by tshark. Neither shares code with the border."""

import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from lab import Border, Dialog, Host, Lab, Message, SipPeer, isup
from lab.capture import PCAP_HEADER
from lab.message import Headers

IAM, ACM, CON, ANM, REL, RLC, CPG, IRS = 0x01, 0x06, 0x07, 0x09, 0x0C, 0x10, 0x2C, 0x37
SUBSCRIBER, NATIONAL, INTERNATIONAL = 1, 3, 4
CALLING, REDIRECTING, REDIRECTION, REDIRECTION_INFORMATION = 0x0A, 0x0B, 0x0C, 0x13
USER_TO_USER, CONNECTED, ORIGINAL_CALLED = 0x20, 0x21, 0x28
SHOWN, RESTRICTED = 0x13, 0x17  # The second octet of a number: E.164, network provided.
RINGING, ANSWER, RELEASE_COMPLETE = bytes.fromhex("06161400"), bytes.fromhex("0900"), bytes.fromhex("1000")
SUSPEND, RESUME, IDENTIFY = bytes.fromhex("0d0100"), bytes.fromhex("0e0100"), bytes.fromhex("36013b010100")
# tshark 4.0 reads a SIP message as one string first, and says this of anybody's whose body holds a NUL.
NUL_IN_BODY = "Expert Info (Warning/Undecoded): Trailing stray characters"
CORE, BETA, GAMMA = "+390212345678", "+390612345678", "+390288801234"


def number(digits: str, nature: int = INTERNATIONAL, indicators: int = SHOWN) -> bytes:
    digits = digits.lstrip("+")
    odd = len(digits) % 2
    return bytes([odd << 7 | nature, indicators]) + bytes.fromhex((digits + "0" * odd)[::-1])[::-1]


def _counted(value: bytes) -> bytes:
    return bytes([len(value)]) + value


def message(fixed: str, variable: bytes = b"", optional: Mapping[int, bytes] | None = None) -> bytes:
    """`fixed` is the message type and the fixed part, in hexadecimal."""
    rest = b"".join(bytes([code]) + _counted(value) for code, value in optional.items()) + b"\0" if optional else b""
    pointers = bytes([2, len(variable) + 2 if rest else 0]) + _counted(variable) if variable else bytes([bool(rest)])
    return bytes.fromhex(fixed) + pointers + rest


def iam(called: str, calling: str = "", optional: Mapping[int, bytes] | None = None, category: int = 10,
        medium: int = 0, nature: int = INTERNATIONAL) -> bytes:
    caller = {CALLING: number(calling)} if calling else {}
    return message(f"01002001{category:02x}{medium:02x}", number(called, nature, 0x90), {**caller, **(optional or {})})


def release(cause: int, optional: Mapping[int, bytes] | None = None) -> bytes:
    return message("0c", bytes([0x84, 0x80 | cause]), optional)


def start(lab: Lab, *sip_i_peers: str, config: str = "minimal", changes: Mapping[str, Any] | None = None) -> Border:
    return lab.start(config, {**{f"peers.{name}.profile": "sip-i" for name in sip_i_peers}, **(changes or {})})


def place(caller: SipPeer, called: str, calling: str | None, setup: bytes | None = None,
          headers: Headers | None = None, handling: str = "required") -> Dialog:
    """A SIP-I call. By default its IAM agrees with its headers."""
    part = isup(iam(called, calling or "") if setup is None else setup, handling)
    return caller.invite(called, calling, lambda call: [call.sdp(8, 18, 101), part], headers)


def answer(call: Dialog, leg: Dialog, content: bytes = b"", headers: Headers | None = None) -> Message:
    """Returns the 200 that the caller got."""
    leg.reply(200, [leg.sdp(8, 101), isup(content)] if content else leg.sdp(8, 101), headers)
    success = call.expect(200)
    call.ack()
    leg.expect("ACK")
    return success


def refuse(call: Dialog, leg: Dialog) -> None:
    """Ends a call whose INVITE was all that the test wanted."""
    leg.reply(486)
    call.expect(486)
    leg.expect("ACK")


class Decoded:
    """The fields that tshark finds in one message's ISUP."""

    def __init__(self, packet: ElementTree.Element) -> None:
        self.fields: dict[str, list[str]] = {}
        for field in packet.iter("field"):
            if (name := field.get("name", "")).startswith(("isup.", "q931.")):
                self.fields.setdefault(name.removeprefix("isup."), []).append(field.get("show", ""))

    def check(self, kind: int, **wanted: int | str | list[int] | None) -> None:
        """A list stands for a field that occurs several times, None for one that must be absent."""
        for name, value in {"message_type": kind, **wanted}.items():
            shown = self.fields.get(name, [])
            found: list[Any] = shown if isinstance(value, str) else [int(text, 0) for text in shown]
            expected = [] if value is None else value if isinstance(value, list) else [value]
            assert found == expected, f"{name} is {shown}, not {value}, in {self.fields}"


def _frame(payload: bytes) -> bytes:
    udp = struct.pack("!HHHH", 5060, 5060, 8 + len(payload), 0) + payload
    ip = struct.pack("!BBHIBBH4B4B", 0x45, 0, 20 + len(udp), 0, 64, 17, 0, 192, 0, 2, 1, 192, 0, 2, 2)
    frame = bytes(12) + b"\x08\x00" + ip + udp
    return struct.pack("=IIII", 0, 0, len(frame), len(frame)) + frame


def decode(folder: Path, *messages: Message) -> list[Decoded]:
    """Gives tshark the whole SIP messages as they were received, and fails on any mark of a malformed one."""
    pcap = folder / "isup.pcap"
    pcap.write_bytes(PCAP_HEADER + b"".join(_frame(each.raw) for each in messages))
    packets = ElementTree.fromstring(Host().run("tshark", "-n", "-r", pcap, "-T", "pdml").stdout).findall("packet")
    assert len(packets) == len(messages)
    for packet, each in zip(packets, messages):
        marks = {node.get("showname") for node in packet.iter() if node.get("name") in ("_ws.malformed", "_ws.expert")}
        marks.discard(NUL_IN_BODY)
        assert not marks, f"tshark objects to this message: {marks}\n{each}"
    return [Decoded(packet) for packet in packets]
