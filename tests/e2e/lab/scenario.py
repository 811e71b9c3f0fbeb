"""Writes a SIPp scenario from the steps of one side of a call."""

from collections.abc import Sequence
from pathlib import Path

SPEECH_CAPTURE = Path("/usr/share/sip-tester/g711a.pcap")
VIA = "Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]"
CONTACT = "Contact: <sip:[local_ip]:[local_port]>"
CALLER = "<sip:+390212345678@{};user=phone>"
Media = Sequence[str]  # The media sections of an SDP, line by line.


def speech() -> bytes:
    """Seven seconds of A-law speech: the RTP payloads of the capture that SIPp ships."""
    capture, audio, at = SPEECH_CAPTURE.read_bytes(), b"", 24
    while at < len(capture):
        end = at + 16 + int.from_bytes(capture[at + 8:at + 12], "little")
        audio += capture[at + 16 + 54:end]  # Past the record's header, and Ethernet, IP, UDP and RTP.
        at = end
    return audio


class Scenario:
    def __init__(self) -> None:
        self._steps: list[str] = []
        self._cseq = self._version = 0

    def call(self, uri: str, domain: str, media: Media) -> "Scenario":
        caller = CALLER.format(domain)
        self._cseq += 1
        self._send(f"INVITE {uri} SIP/2.0", VIA, "Max-Forwards: 70", f"From: {caller};tag=[pid]a[call_number]",
                   f"To: <{uri}>", "Call-ID: [call_id]", f"CSeq: {self._cseq} INVITE", CONTACT,
                   f"P-Asserted-Identity: {caller}", media=media, repeat=True)
        self._steps += ['<recv response="100" optional="true"/>', '<recv response="180" optional="true"/>',
                        f'<recv response="200" rrs="true">{_remember("From", "To")}</recv>']
        return self._request("ACK")

    def answer(self, media: Media) -> "Scenario":
        self._steps.append('<recv request="INVITE" rrs="true"/>')
        self._respond("180 Ringing", to_tag=";tag=[pid]b[call_number]")
        self._respond("200 OK", media, to_tag=";tag=[pid]b[call_number]")
        self._steps.append(f'<recv request="ACK">{_remember("To", "From")}</recv>')
        return self

    def reinvite(self, media: Media, status: int = 200) -> "Scenario":
        self._request("INVITE", media)
        self._steps += ['<recv response="100" optional="true"/>', f'<recv response="{status}"/>']
        return self._request("ACK", via=VIA if status == 200 else "[last_Via:]")

    def answer_reinvite(self, media: Media = ()) -> "Scenario":
        """Without media, refuses it."""
        self._steps.append('<recv request="INVITE"/>')
        self._respond("200 OK" if media else "488 Not Acceptable Here", media)
        self._steps.append('<recv request="ACK"/>')
        return self

    def play(self, alaw: Path, milliseconds: int) -> "Scenario":
        """Streams a file from [rtpstream_audio_port], over and over for so long."""
        self._steps += [f'<nop><action><exec rtp_stream="{alaw},-1,8"/></action></nop>',
                        f'<pause milliseconds="{milliseconds}"/>',
                        '<nop><action><exec rtp_stream="pause"/></action></nop>']
        return self

    def await_cue(self) -> "Scenario":
        """Waits for Sipp.cue()."""
        self._steps.append('<recv request="MESSAGE"/>')
        return self

    def hang_up(self) -> "Scenario":
        self._request("BYE")
        self._steps.append('<recv response="200"/>')
        return self

    def await_bye(self) -> "Scenario":
        self._steps.append('<recv request="BYE"/>')
        self._respond("200 OK")
        return self

    def write(self, path: Path) -> Path:
        path.write_text("\n".join(['<?xml version="1.0" encoding="UTF-8"?>', f'<scenario name="{path.stem}">',
                                   *self._steps, '<Reference variables="own,far"/>', "</scenario>\n"]))
        return path

    def _request(self, method: str, media: Media = (), via: str = VIA) -> "Scenario":
        self._cseq += method != "ACK"
        self._send(f"{method} [next_url] SIP/2.0", via, "Max-Forwards: 70", "From:[$own]", "To:[$far]",
                   "Call-ID: [call_id]", f"CSeq: {self._cseq} {method}", CONTACT, media=media, repeat=method != "ACK")
        return self

    def _respond(self, status: str, media: Media = (), to_tag: str = "") -> None:
        self._send(f"SIP/2.0 {status}", "[last_Via:]", "[last_From:]", f"[last_To:]{to_tag}", "[last_Call-ID:]",
                   "[last_CSeq:]", CONTACT, media=media, repeat=bool(media))

    def _send(self, *lines: str, media: Media, repeat: bool) -> None:
        self._version += bool(media)
        body = ["Content-Type: application/sdp", "Content-Length: [len]", "", "v=0",
                f"o=- [call_number] {self._version} IN IP4 [local_ip]", "s=-", "c=IN IP4 [media_ip]", "t=0 0", *media]
        opening = '<send retrans="500">' if repeat else "<send>"
        self._steps.append("\n".join([f"{opening}<![CDATA[", *lines, *(body if media else ["Content-Length: 0"]), "",
                                      "]]></send>"]))


def _remember(own: str, far: str) -> str:
    """Keeps the dialog's two ends, with their tags, from these headers."""
    actions = (f'<ereg regexp=".*" search_in="hdr" header="{header}:" assign_to="{name}"/>'
               for name, header in (("own", own), ("far", far)))
    return f"<action>{''.join(actions)}</action>"
