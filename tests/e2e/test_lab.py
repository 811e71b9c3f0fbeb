"""The harness against itself and SIPp, so that a fault in it is not blamed on the border."""

import pytest

from lab import Message, carry_audio, connect, hang_up, isup
from lab.tls import Authority


def test_a_multipart_body_keeps_every_byte():
    content = bytes(range(256)) + b"\r\n--\r\n\r\n"
    message = Message.parse(Message.build("INFO sip:a@b SIP/2.0", {}, ["v=0\n", isup(content)]).raw)
    assert (message.sdp, message.isup) == ("v=0\r\n", content)


@pytest.mark.parametrize("transport", ["udp", "tcp", "tls"])
def test_two_peers_call_each_other(loopback, transport):
    identity = Authority(loopback.folder).issue("alfa.it") if transport == "tls" else None
    one, other = (loopback.peer(who, transport=transport, identity=identity) for who in ("core", "beta"))
    one.border, other.border = other.local, one.local
    call, leg = connect(one, other)
    assert (leg.invite.transport, leg.invite.media_lines) == (transport, ["audio RTP/AVP 8 18 101"])
    carry_audio(call, leg)
    hang_up(leg, call)


def test_sipp_and_tshark_understand_a_peer(lab):
    capture = lab.capture(lab.core, "lo")
    sipp = lab.sipp("192.0.2.3", "callee.xml", "-m", "1")
    core = lab.peer("core")
    core.border = ("192.0.2.3", 5060)
    call = core.invite()
    call.expect(180)
    call.expect(200)
    call.ack()
    call.request("BYE")
    call.expect(200)
    assert sipp.wait().successful == 1
    assert {row[0] for row in capture.fields("sip.Method && !_ws.malformed", "sip.Method")} == {"INVITE", "ACK", "BYE"}
