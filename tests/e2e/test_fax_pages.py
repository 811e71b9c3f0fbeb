"""Real faxes between spandsp's terminals, and the other calls that are not speech."""

import pytest

from lab import carry_audio, connect, hang_up
from lab.sdp import audio_lines

OUR_NUMBER = "+390212340000"


def reinvite(offerer, sdp, answerer=None, answer=None):
    """Without an answerer, the border answers. Gives what the answerer was offered."""
    offerer.request("INVITE", sdp)
    offer = answerer and answerer.expect("INVITE")
    if answerer:
        answerer.reply(200, answer)
    offerer.expect(200)
    offerer.ack()
    if answerer:
        answerer.expect("ACK")
    return offer


def start_terminal(lab, fax, dialog, *job):
    dialog.rtp.close()
    return lab.spawn(dialog.peer.host, fax, *job, *map(str, (*dialog.rtp.local, *dialog.rtp.remote)))


def test_two_pages_arrive_identical_through_the_gateway_each_way_and_after_a_fallback(lab, tool):
    """A fax takes half a minute, so the three go at once."""
    fax, document = tool("fax"), lab.folder / "sent.tif"
    lab.core.run(fax, "write", document)
    core, old_core, beta = lab.peer("core"), lab.peer("192.0.2.3"), lab.peer("beta")
    border = lab.start(changes={"peers.core.fax": "gateway", "peers.old": {
        "operator": "alfa", "interface": "inside", "addresses": ["192.0.2.3:5060"], "fax": "fallback"}})
    capture = lab.capture(lab.outside)

    out_core, out_beta = connect(core, beta, offer=(18, 8, 101), answer=(18, 101))
    assert reinvite(out_beta, out_beta.t38_sdp(), out_core, out_core.sdp(8)).media_lines == ["audio RTP/AVP 8 101"]
    in_beta, in_core = connect(beta, core, OUR_NUMBER)
    reinvite(in_beta, in_beta.t38_sdp())
    back_core, back_beta = connect(old_core, beta, offer=(18, 8, 101), answer=(18, 101))
    back_beta.request("INVITE", back_beta.t38_sdp())
    back_beta.expect(488)
    reinvite(back_beta, back_beta.sdp(8), back_core, back_core.sdp(8))
    assert border.metric("varco_media_processed_bridges") == 2

    faxes = [(in_beta, "t38", in_core, "pcma"), (out_core, "pcma", out_beta, "t38"),
             (back_core, "pcma", back_beta, "pcma")]
    terminals = []
    for number, (sender, sends_in, receiver, receives_in) in enumerate(faxes):
        terminals += [start_terminal(lab, fax, receiver, "receive", receives_in, f"received{number}.tif"),
                      start_terminal(lab, fax, sender, "send", sends_in, document)]
    for terminal in terminals:
        assert terminal.wait(150) == 0, terminal.log()

    pages = lab.core.run(fax, "pixels", document).stdout.split()
    assert len(set(pages)) == 2
    for number, (sender, _, receiver, _) in enumerate(faxes):
        assert lab.core.run(fax, "pixels", lab.folder / f"received{number}.tif").stdout.split() == pages
        hang_up(sender, receiver)
    assert [record["fax_gateway"] for record in border.records(3)].count(True) == 2

    # The terminals share the gateway's UDPTL code, so a second reader judges what the gateway sent.
    decoded = capture.fields(f"ip.src == {out_beta.rtp.remote[0]} && udp.srcport == {out_beta.rtp.remote[1]}",
                             "udp.payload", "t38.seq_number", "_ws.malformed")
    # Some datagrams are sent three times, and tshark faults the repeat of one that ends a page.
    first_copies = {payload: verdict for payload, *verdict in reversed(decoded)}.values()
    assert sorted(int(sequence) for sequence, _ in first_copies) == list(range(len(first_copies)))
    assert len(first_copies) > 100 and not any(malformed for _, malformed in first_copies)


def test_a_modem_call_moves_to_g711_with_its_hints_and_crosses_bit_for_bit(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start()
    call, leg = connect(core, beta, offer=(8, 101), answer=(18, 101))
    hints = ["a=gpmd:8 vbd=yes", "a=silenceSupp:off - - - -", "a=ecan:fb off -"]
    offer = reinvite(leg, leg.session(*audio_lines(leg.rtp.local[1], 8), *hints), call, call.sdp(8))
    assert offer.media_lines == ["audio RTP/AVP 8"] and set(hints) <= set(offer.sdp.splitlines())
    carry_audio(call, leg)
    border.wait_for_metric("varco_media_packets_total", 10, engine="xdp-generic")
    hang_up(call, leg)


@pytest.mark.parametrize("sides", [("core", "beta", "0612345678"), ("beta", "core", OUR_NUMBER)], ids=["out", "in"])
def test_clearmode_crosses_alone_and_bit_for_bit(lab, sides):
    caller, callee = lab.peer(sides[0]), lab.peer(sides[1])
    border = lab.start(changes={"peers.core.codecs": ["PCMU"], "peers.core.ptime_ms": 30})
    call, leg = connect(caller, callee, sides[2], offer=(97,), answer=(97,))
    assert leg.invite.media_lines == ["audio RTP/AVP 97"] and "CLEARMODE/8000" in leg.invite.sdp
    for speaker, listener in ((call, leg), (leg, call)):
        sent = speaker.rtp.send(speaker.rtp.packet(payload_type=97) for _ in range(5))
        assert listener.rtp.receive(5) == sent
    border.wait_for_metric("varco_media_packets_total", 10, engine="xdp-generic")
    hang_up(call, leg)
    record, = border.records(1)
    assert (record["in_codec"], record["in_mos"]) == ("CLEARMODE", None)
