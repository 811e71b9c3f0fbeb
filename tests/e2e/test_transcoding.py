"""Transcoding (ST 769 §7.4.2) and DTMF (§7.6.1), judged by what arrives."""

import struct
from itertools import groupby

import pytest

from lab import RtpPacket, carry_audio, connect, hang_up, wait_until
from lab.audio import RATE, from_alaw, from_g729, likeness, rms, share_at, to_alaw, tone
from lab.scenario import speech

PACKETS, PROCESSED = "varco_media_packets_total", "varco_media_processed_bridges"
OUR_NUMBER = "+390212340000"
PCMA, G729 = (8, 101), (18, 101)
G729_LOOK_AHEAD = 40  # samples


def say(stream, alaw, samples=160):
    return stream.send((stream.packet(alaw[at:at + samples], 8, samples) for at in range(0, len(alaw), samples)),
                       samples / RATE)


def hear(stream, count, payload_type, size):
    """The payload of so many packets, which must be an unbroken stream at 20 ms."""
    packets = [RtpPacket.parse(data) for data in stream.receive(count)]
    assert {(packet.payload_type, len(packet.payload)) for packet in packets} == {(payload_type, size)}
    assert {((later.sequence - earlier.sequence) % 2**16, (later.timestamp - earlier.timestamp) % 2**32)
            for earlier, later in zip(packets, packets[1:])} == {(1, 160)}
    return b"".join(packet.payload for packet in packets)


def renegotiate(offerer, answerer, offer, answer):
    offerer.request("INVITE", offerer.sdp(*offer))
    answerer.expect("INVITE")
    answerer.reply(200, answerer.sdp(*answer))
    offerer.expect(200)
    offerer.ack()
    answerer.expect("ACK")


def test_speech_and_a_tone_survive_pcma_to_g729_and_back(lab, record_property):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start()
    call, leg = connect(core, beta, offer=PCMA, answer=G729)
    words = speech()[RATE:3 * RATE]
    say(call.rtp, words + to_alaw(tone(1000, 0.6)))
    g729 = hear(leg.rtp, 130, 18, 20)
    leg.rtp.send(leg.rtp.packet(g729[at:at + 20], 18) for at in range(0, len(g729), 20))
    returned = hear(call.rtp, 130, 8, 160)

    original = from_alaw(words)
    for where, audio in (("beta", from_g729(g729)), ("core", from_alaw(returned))):
        spoken, steady = audio[G729_LOOK_AHEAD:][:len(words)], audio[-3200:]
        record_property(where, (likeness(original, spoken), share_at(1000, steady)))
        assert likeness(original, spoken) > 0.95, where
        assert likeness(original[::-1], spoken) < 0.5, "the measure accepts another sound"
        assert rms(spoken) == pytest.approx(rms(original), rel=0.25), where
        assert share_at(1000, steady) > 0.9, where
        assert rms(steady) == pytest.approx(8000 / 2**0.5, rel=0.25), where
    hang_up(call, leg)
    record, = border.records(1)
    assert (record["in_codec"], record["out_codec"], record["transcoded"]) == ("PCMA", "G729", True)


def test_a_core_at_30_ms_reaches_the_operator_at_20(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    loopback.start()
    call = core.invite(body=lambda new: new.sdp(*PCMA, ptime=30))
    leg = beta.expect_call()
    leg.reply(200, leg.sdp(*PCMA))
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    words = speech()[RATE:RATE + 2400]
    say(call.rtp, words, 240)
    assert hear(leg.rtp, 15, 8, 160) == words
    hang_up(call, leg)


def test_a_call_leaves_xdp_and_returns_on_the_same_ports(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start()
    call, leg = connect(core, beta, offer=PCMA, answer=PCMA)
    ports = call.rtp.remote, leg.rtp.remote
    carry_audio(call, leg)
    border.wait_for_metric(PACKETS, 10, engine="xdp-generic")

    renegotiate(leg, call, G729, PCMA)
    sent = call.rtp.talk()
    received = leg.rtp.receive(5)
    assert [data[2:12] for data in received] == [data[2:12] for data in sent], "the stream's numbers go on"
    assert {len(data) for data in received} == {12 + 20}
    border.wait_for_metric(PACKETS, 5, engine="sockets")
    assert (call.rtp.remote, leg.rtp.remote, leg.rtp.last_source) == (*ports, ports[1])

    renegotiate(leg, call, PCMA, PCMA)
    carry_audio(call, leg)
    border.wait_for_metric(PACKETS, 20, engine="xdp-generic")
    assert (border.metric(PACKETS, engine="sockets"), border.metric(PROCESSED)) == (5, 0)
    assert (call.rtp.remote, leg.rtp.remote) == (call.rtp.last_source, leg.rtp.last_source) == ports
    hang_up(call, leg)


def test_transit_is_never_transcoded(loopback):
    gamma, beta = loopback.peer("gamma"), loopback.peer("beta")
    border = loopback.start(changes={
        "operators.gamma": {"domain": "gamma.it", "op_id": "203"},
        "routes": [{"from": "gamma", "to": ["beta"]}],
        "peers.gamma": {"operator": "gamma", "interface": "outside", "addresses": ["198.51.100.3:5060"],
                        "transit": True}})
    number = "sip:+390612345678@beta.it;user=phone"
    call, leg = connect(gamma, beta, number, offer=G729, answer=G729)
    assert leg.invite.media_lines == ["audio RTP/AVP 18 101"]
    sent = call.rtp.send(call.rtp.packet(bytes(range(20)), 18) for _ in range(5))
    assert leg.rtp.receive(5) == sent
    hang_up(call, leg)

    call = gamma.invite(number, body=lambda new: new.sdp(*G729))
    refuse_after_answer(call, beta.expect_call(), PCMA, 488)
    assert [record["transcoded"] for record in border.records(2)] == [False, False]


def refuse_after_answer(call, leg, answer, status):
    leg.reply(200, leg.sdp(*answer))
    refusal = call.expect(status)
    leg.expect("ACK")
    leg.expect("BYE")
    leg.reply(200)
    return refusal


def test_the_limit_refuses_cleanly_and_emergency_calls_pass_it(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start(changes={"media.max_transcoded": 1, "peers.core.codecs": ["PCMA"]})
    first = connect(core, beta, offer=PCMA, answer=G729)

    assert beta.invite(OUR_NUMBER, body=lambda new: new.sdp(*G729)).expect(503).cause == 47
    call = core.invite(body=lambda new: new.sdp(*PCMA))
    assert refuse_after_answer(call, beta.expect_call(), G729, 503).cause == 47

    plain = connect(beta, core, OUR_NUMBER)
    plain[0].request("INVITE", plain[0].sdp(*G729))
    plain[0].expect(488)
    carry_audio(*plain)

    emergency = connect(core, beta, "112", offer=PCMA, answer=G729)
    assert border.metric(PROCESSED) == 2
    wait_until(lambda: 0 < border.metric("varco_media_thread_busy_ratio") < 0.7, "the thread's load")
    for call, leg in (first, emergency):
        call.rtp.talk()
        hear(leg.rtp, 5, 18, 20)
        hang_up(call, leg)
    hang_up(*plain)
    border.wait_for_metric(PROCESSED, 0)
    hang_up(*connect(core, beta, offer=PCMA, answer=G729))


def key_press(stream, key, payload_type):
    """12 packets with one timestamp: the first is marked, and the last three end the event (RFC 4733 §2.5.1)."""
    events = [struct.pack("!BBH", key, 10 | (index >= 9) << 7, 160 * min(index + 1, 10)) for index in range(12)]
    packets = [RtpPacket.parse(stream.packet(event, payload_type, 1600 * (index == 11)))
               for index, event in enumerate(events)]
    packets[0].marker = True
    return [bytes(packet) for packet in packets]


def events_of(packets, payload_type):
    return [(packet.timestamp, packet.marker, packet.payload) for packet in map(RtpPacket.parse, packets)
            if packet.payload_type == payload_type]


# The engine; the core's setting; the operator's offer; the core's answer; the number in our offer to the core.
@pytest.mark.parametrize("engine, setting, offer, answer, offered", [
    pytest.param("xdp-generic", {}, (8, 101), (8, 101), 101, id="xdp"),
    pytest.param("xdp-generic", {"dtmf_payload": 96}, (8, 101), (8, 96), 96, id="xdp_renumbered"),
    pytest.param("xdp", {"dtmf_payload": 96}, (8, 101), (8, 96), 96, id="xdp_driver_mode_renumbered"),
    pytest.param("xdp-generic", {}, (8, 96), (8, 101), 96, id="xdp_answered_with_another_number"),
    pytest.param("sockets", {}, (8, 101), (8, 101), 101, id="sockets"),
    pytest.param("sockets", {"dtmf_payload": 96}, (8, 101), (8, 96), 96, id="sockets_renumbered"),
    pytest.param("xdp-generic", {"dtmf_payload": 96}, (18, 101), (8, 96), 96, id="transcoded")])
def test_each_digit_arrives_once(lab, engine, setting, offer, answer, offered):
    core, beta = lab.peer("core"), lab.peer("beta")
    if engine == "xdp":
        lab.allow_driver_mode()
    border = lab.start(changes={"media.engine": engine, **{f"peers.core.{key}": setting[key] for key in setting}})
    call, leg = connect(beta, core, OUR_NUMBER, offer=offer, answer=answer)
    assert leg.invite.media_lines[0].endswith(f" {offered}")

    for speaker, listener, codec, sends, gets in ((call, leg, offer[0], offer[1], answer[1]),
                                                  (leg, call, answer[0], offered, offer[1])):
        packets = []
        for key in (1, 1, 11):
            packets += [speaker.rtp.packet(bytes(20 if codec == 18 else 160), codec),
                        *key_press(speaker.rtp, key, sends)]
        speaker.rtp.send(packets, 0.01)
        received = listener.rtp.receive(len(packets))
        assert events_of(received, gets) == events_of(packets, sends)
        assert [payload[0] for _, marker, payload in events_of(received, gets) if marker] == [1, 1, 11]
        assert [data[2:4] for data in received] == [data[2:4] for data in packets]
    border.wait_for_metric(PACKETS, 78, engine=engine if offer[0] == answer[0] else "sockets")
    hang_up(call, leg)


@pytest.mark.parametrize("answer, changes, silence", [
    pytest.param(G729, {}, bytes(20), id="transcoded"),
    pytest.param(PCMA, {"peers.core.dtmf_tones": True}, b"\xd5" * 160, id="dtmf_tones")])
def test_a_core_without_events_sends_and_hears_digits_as_tones(loopback, answer, changes, silence):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    loopback.start(changes=changes)
    call, leg = connect(core, beta, offer=(8,), answer=answer)
    keys = {1: (697, 1209), 9: (852, 1477)}  # ITU-T Q.23
    dialled, pause = [1, 1, 9], [0.0] * 800

    tones = {key: [low + high for low, high in zip(*(tone(hertz, 0.1, 6000) for hertz in keys[key]))] for key in keys}
    say(call.rtp, to_alaw(sample for key in dialled for sample in tones[key] + pause))
    events = []
    while sum(payload[1] >> 7 for _, _, payload in events) < 3 * len(dialled):
        events += events_of(leg.rtp.receive(), 101)
    assert [payload[0] for _, marker, payload in events if marker] == dialled
    assert len({timestamp for timestamp, _, _ in events}) == len(dialled)

    for key in dialled:
        leg.rtp.send([*key_press(leg.rtp, key, 101), *(leg.rtp.packet(silence, answer[0]) for _ in range(5))])
    audio = from_alaw(hear(call.rtp, 15 * len(dialled), 8, 160))
    frames = (audio[at:at + 160] for at in range(0, len(audio), 160))
    heard = (next((key for key in keys if all(share_at(hertz, frame) > 0.4 for hertz in keys[key])), None)
             for frame in frames)
    assert [key for key, _ in groupby(heard) if key] == dialled
    hang_up(call, leg)
