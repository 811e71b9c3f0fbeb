"""What the border measures of a stream, and what it does about silence (ST 769 §7.6.2)."""

import random
import statistics
import time

import pytest

from lab import connect, hang_up


def send_impaired(stream, count, lost, most_delay_s):
    """Leaves out the `lost` packets and delays the others. Gives the jitter in ms, by the times at which they left."""
    delays = random.Random(769)
    start, lateness = time.monotonic(), []
    for index in range(count):
        data, due = stream.packet(), start + 0.02 * index
        if index not in lost:
            time.sleep(max(0.0, due + delays.uniform(0, most_delay_s) - time.monotonic()))
            lateness.append(time.monotonic() - due)
            stream.socket.sendto(data, stream.remote)
    return 1000 * statistics.mean(abs(later - earlier) for earlier, later in zip(lateness, lateness[1:]))


def talk_for(seconds, *dialogs):
    for _ in range(round(seconds / 0.1)):
        for dialog in dialogs:
            dialog.rtp.talk(1)
        time.sleep(0.1)


# By ITU-T G.107, 5 % of loss leaves G.711 a rating of 77.4, and G.729 one of 64.7.
@pytest.mark.parametrize("engine, codec, mos", [("xdp-generic", 8, 3.92), ("sockets", 8, 3.92),
                                                ("xdp-generic", 18, 3.34)], ids=["xdp", "sockets", "transcoded"])
def test_injected_loss_and_jitter_are_reported_within_a_tenth(lab, record_property, engine, codec, mos):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start(changes={"media.engine": engine})
    call, leg = connect(core, beta, offer=(8, 101), answer=(codec, 101))
    jitter_ms = send_impaired(call.rtp, 160, {7, 30, 31, 32, 60, 99, 101, 140}, 0.018)
    leg.rtp.receive(152)
    leg.rtp.send(leg.rtp.packet(bytes(20 if codec == 18 else 160), codec) for _ in range(5))
    call.rtp.receive(5)
    hang_up(call, leg)

    record, = border.records(1)
    record_property("jitter_ms", (jitter_ms, record["in_jitter_ms"]))
    assert (record["in_packets"], record["in_bytes"], record["in_lost"]) == (152, 152 * 172, 8)
    assert record["in_loss_percent"] == pytest.approx(5)
    assert record["in_jitter_ms"] == pytest.approx(jitter_ms, rel=0.1)
    assert record["in_mos"] == pytest.approx(mos, abs=0.05)
    assert (record["out_lost"], record["one_way_audio"]) == (0, False)
    assert record["out_mos"] > record["in_mos"] + 0.3

    border.wait_for_metric("varco_peer_mos_count", 1, peer="core")
    assert border.metric("varco_peer_packet_loss_ratio_sum", peer="core") == pytest.approx(0.05)
    assert border.metric("varco_peer_jitter_seconds_sum", peer="core") == pytest.approx(jitter_ms / 1000, rel=0.1)
    assert border.metric("varco_peer_mos_sum", peer="core") == pytest.approx(mos, abs=0.05)


def test_only_a_silent_call_is_ended_with_bye_on_both_legs(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start(changes={"media.inactivity_s": 3})
    ringing = core.invite()
    ringing_leg = beta.expect_call()
    ringing_leg.reply(183, ringing_leg.sdp(8, 101))
    ringing.expect(183)

    paused = []
    for offer, answer in ((lambda end: end.sdp(8, direction="sendonly"), lambda end: end.sdp(8, direction="recvonly")),
                          (lambda end: end.t38_sdp(), lambda end: end.t38_sdp())):
        call, leg = connect(core, beta)
        call.request("UPDATE", offer(call))
        leg.expect("UPDATE")
        leg.reply(200, answer(leg))
        call.expect(200)
        paused.append((call, leg))
    one_way, silent = connect(core, beta), connect(core, beta)

    talk_for(0.3, *silent, one_way[0])
    for _ in range(200):
        talk_for(0.1, one_way[0])
        if beta.unread():
            break
    for end in silent:
        assert end.expect("BYE").cause == 102
        end.reply(200)

    talk_for(0.5, one_way[0])
    ringing_leg.reply(200, ringing_leg.sdp(8, 101))
    ringing.expect(200)
    ringing.ack()
    ringing_leg.expect("ACK")
    for pair in (one_way, (ringing, ringing_leg), *paused):
        hang_up(*pair)

    records = {record["in_call_id"]: record for record in border.records(5)}
    assert [key for key in records if records[key]["rule"] == "ST 769 7.6.2"] == [silent[0].call_id]
    assert [key for key in records if records[key]["one_way_audio"]] == [one_way[0].call_id]
    border.wait_for_metric("varco_peer_one_way_audio_total", 1, peer="beta")
