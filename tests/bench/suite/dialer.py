"""Sets up many calls from the core to beta, fast, and leaves them up. All their media goes to one port."""

import re
import socket

from lab import Lab
from lab.hosts import Endpoint
from lab.sdp import audio_lines

COPIED = re.compile(r"^(?:Via|Record-Route|From|Call-ID|CSeq):.*\n", re.MULTILINE)


def _header(message: str, name: str) -> list[str]:
    return re.findall(rf"^{name}: *([^\r]*)", message, re.MULTILINE)


def _ending(own: Endpoint, media: Endpoint) -> str:
    sdp = "\r\n".join(["v=0", f"o=- 1 1 IN IP4 {media[0]}", "s=-", f"c=IN IP4 {media[0]}", "t=0 0",
                       *audio_lines(media[1], 8, 101), ""])
    return (f"Contact: <sip:{own[0]}:{own[1]}>\r\nContent-Type: application/sdp\r\n"
            f"Content-Length: {len(sdp)}\r\n\r\n{sdp}")


def _await(peer: socket.socket, start: str) -> tuple[str, Endpoint]:
    while True:
        data, source = peer.recvfrom(65535)
        text = data.decode()
        if text.startswith(start):
            return text, source
        if re.match(r"SIP/2.0 [3-6]", text):
            raise RuntimeError(f"the border refused a call:\n{text}")


def dial(lab: Lab, count: int, caller_media: Endpoint, callee_media: Endpoint) -> list[Endpoint]:
    """Returns where the border wants each caller's media."""
    border = lab.facing("core")
    with lab.core.bind((caller_media[0], 5060)) as core, lab.outside.bind((callee_media[0], 5060)) as beta:
        core.settimeout(10)
        beta.settimeout(10)
        offer, answer = _ending(core.getsockname(), caller_media), _ending(beta.getsockname(), callee_media)
        called = "sip:0612345678@alfa.it;user=phone"
        targets = []
        for number in range(count):
            common = (f"Via: SIP/2.0/UDP {caller_media[0]}:5060;branch=z9hG4bK{number}METHOD\r\nMax-Forwards: 70\r\n"
                      f"From: <sip:+390212345678@alfa.it;user=phone>;tag=a{number}\r\nCall-ID: media-{number}\r\n"
                      "CSeq: 1 METHOD\r\n")
            core.sendto(f"INVITE {called} SIP/2.0\r\n{common.replace('METHOD', 'INVITE')}To: <{called}>\r\n"
                        f"P-Asserted-Identity: <sip:+390212345678@alfa.it;user=phone>\r\n{offer}".encode(), border)
            invite, source = _await(beta, "INVITE")
            beta.sendto(f"SIP/2.0 200 OK\r\n{''.join(COPIED.findall(invite))}"
                        f"To: {_header(invite, 'To')[0]};tag=b{number}\r\n{answer}".encode(), source)
            ok, _ = _await(core, "SIP/2.0 200")
            routes = "".join(f"Route: {route}\r\n" for route in reversed(_header(ok, "Record-Route")))
            contact = _header(ok, "Contact")[0].strip("<").partition(">")[0]
            core.sendto(f"ACK {contact} SIP/2.0\r\n{common.replace('METHOD', 'ACK')}{routes}"
                        f"To: {_header(ok, 'To')[0]}\r\nContent-Length: 0\r\n\r\n".encode(), border)
            _await(beta, "ACK")
            targets.append((re.findall(r"c=IN IP4 (\S+)", ok)[-1], int(re.findall(r"m=audio (\d+)", ok)[0])))
    return targets
