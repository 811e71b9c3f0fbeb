"""One node: calls outlive the daemon."""

import json
import random
import resource
import signal
import time
from collections import Counter
from datetime import datetime

import pytest

from lab import carry_audio, connect, hang_up, wait_until
from lab.traffic import Traffic

SAVED_WITHIN_S = 0.2


def saved_calls(lab, count=1, changes=None):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start(changes=changes)
    calls = [connect(core, beta) for _ in range(count)]
    border.wait_for_metric("varco_saved_calls", count)
    return border, calls


def seconds(record, field):
    return datetime.fromisoformat(record[field]).timestamp()


def has_xdp(lab):
    return "xdp" in lab.border.sh("ip link")


def xdp_program(lab):
    return json.loads(lab.border.sh("ip -json link show inside"))[0]["xdp"]["prog"]["id"]


def is_silent(call, leg):
    call.rtp.talk(2)
    return leg.rtp.drain() == []


@pytest.mark.parametrize("engine, ending", [("xdp", "kill"), ("xdp-generic", "stop")])
def test_audio_flows_while_the_daemon_is_down_and_the_calls_go_on(lab, engine, ending):
    if engine == "xdp":
        lab.allow_driver_mode()
    began = time.time()
    border, calls = saved_calls(lab, 2, {"media.engine": engine, "peers.beta.max_calls": 2})
    for pair in calls:
        carry_audio(*pair)
    getattr(border, ending)()
    stopped = time.time()
    for pair in calls:
        carry_audio(*pair)

    old_program = xdp_program(lab)
    lab.configure(changes={"media.engine": engine, "peers.beta.max_calls": 2, "threads": 3}).start()
    assert xdp_program(lab) != old_program
    (call, leg), (second_call, second_leg) = calls
    assert call.peer.invite().expect(503).cause == 34
    for one, other in ((call, leg), (leg, call)):
        one.request("INVITE", one.sdp(8, 101, direction="sendonly" if one is call else "sendrecv"))
        other.expect("INVITE")
        other.reply(200, other.sdp(8, 101, direction="recvonly" if one is call else "sendrecv"))
        one.expect(200)
        one.ack()
        other.expect("ACK")
    carry_audio(call, leg)
    hang_up(call, leg)
    hang_up(second_leg, second_call)

    records = [record for record in border.records(3) if record["answered"]]
    assert [(record["released_by"], record["in_packets"]) for record in records] == [("caller", 15), ("callee", 10)]
    assert all(began - 0.001 <= seconds(record, "started") <= seconds(record, "answered") <= stopped
               for record in records)
    hang_up(*connect(call.peer, leg.peer))


@pytest.mark.parametrize("engine", ["sockets", "xdp-generic"])
def test_socket_and_transcoded_calls_resume_on_the_same_ports(lab, engine):
    border, [(call, leg)] = saved_calls(lab, changes={"media.engine": engine})
    pcma, g729 = connect(call.peer, leg.peer, offer=(8, 101), answer=(18, 101))
    border.wait_for_metric("varco_saved_calls", 2)
    border.kill()
    border.start()

    carry_audio(call, leg)
    pcma.rtp.talk(10)
    assert {(packet[1] & 0x7F, len(packet)) for packet in g729.rtp.receive(5)} == {(18, 12 + 20)}
    assert (leg.rtp.last_source, g729.rtp.last_source) == (leg.rtp.remote, g729.rtp.remote)
    hang_up(call, leg)
    hang_up(g729, pcma)
    assert [record["transcoded"] for record in border.records(2)] == [False, True]


def test_a_call_over_tcp_is_released_on_new_connections(loopback):
    core, beta = loopback.peer("core", transport="tcp"), loopback.peer("beta", transport="tcp")
    border = loopback.start(changes={"peers.core.transport": "tcp", "peers.beta.transport": "tcp"})
    call, leg = connect(core, beta)
    border.stop()
    border.start().cli("release")
    border.running = False
    assert (call.expect("BYE").transport, leg.expect("BYE").transport) == ("tcp", "tcp")


def test_a_call_that_was_ringing_is_refused_at_a_stop(loopback):
    border, [(call, leg)] = saved_calls(loopback)
    ringing, callee = call.peer.invite(), leg.peer.expect_call()
    callee.reply(180)
    ringing.expect(180)
    border.stop()
    ringing.expect(503)
    callee.expect("CANCEL")
    border.start()
    hang_up(call, leg)
    assert [record["status"] for record in border.records(2)] == [503, 200]


def test_a_flow_without_a_call_is_removed(lab):
    border, [(call, leg)] = saved_calls(lab)
    early, callee = call.peer.invite(), leg.peer.expect_call()
    callee.reply(183, callee.sdp(8, 101))
    early.expect(183)
    carry_audio(early, callee)
    border.kill()
    carry_audio(early, callee)
    border.start()
    assert is_silent(early, callee)
    carry_audio(call, leg)
    new_call, new_leg = connect(call.peer, leg.peer)
    assert new_call.rtp.remote != early.rtp.remote, "the lost call's audio would reach the new one"
    hang_up(new_call, new_leg)
    hang_up(call, leg)


def test_flows_expire_if_no_daemon_comes_back_and_a_late_one_releases_their_calls(lab):
    border, [(call, leg)] = saved_calls(lab, changes={"media.orphan_lifetime_s": 2})
    carry_audio(call, leg)
    border.kill()
    killed = time.time()
    wait_until(lambda: is_silent(call, leg) and time.time() > killed + 2.1, "the flow to expire")
    border.start()
    for dialog in (call, leg):
        dialog.expect("BYE")
        dialog.reply(200)
    (record,) = border.records(1)
    assert record["rule"] == "orphan_lifetime_s" and seconds(record, "ended") <= killed


@pytest.mark.parametrize("running", [True, False])
def test_release_ends_the_calls_and_detaches_xdp(lab, running):
    border, [(call, leg)] = saved_calls(lab)
    if not running:
        border.stop()
    assert has_xdp(lab)
    border.cli("release")
    assert border.process.wait() == 0
    assert call.expect("BYE").cause == leg.expect("BYE").cause == 41
    assert not has_xdp(lab) and is_silent(call, leg)

    border.start()
    assert border.metric("varco_saved_calls_restored") == 0
    assert [record["rule"] for record in border.records(1)] == ["release"]


def test_a_damaged_state_file_is_reported_and_set_aside(loopback):
    border, calls = saved_calls(loopback)
    border.stop()
    file = border.folder / "state/calls.mdb"
    damaged = file.read_bytes()[:8192] + b"\xa5" * (file.stat().st_size - 8192)
    file.write_bytes(damaged)
    border.start().wait_for_log("the file of saved calls is damaged")
    assert border.metric("varco_saved_calls_damaged") == 1
    assert [aside.read_bytes() for aside in file.parent.glob("calls.mdb.damaged-*")] == [damaged]

    call, leg = connect(calls[0][0].peer, calls[0][1].peer)
    border.stop()
    assert border.start().metric("varco_saved_calls_damaged") == 0
    hang_up(call, leg)


def test_three_crashes_just_after_a_restore_set_the_calls_aside_but_kills_do_not(loopback):
    border, _ = saved_calls(loopback)
    border.stop()
    for ending in [signal.SIGKILL] * 3 + [signal.SIGABRT] * 3:
        assert border.start().metric("varco_saved_calls_restored") == 1
        resource.prlimit(border.process.pid, resource.RLIMIT_CORE, (0, 0))
        border.process.send_signal(ending)
        assert border.process.wait() == -ending
    border.start().wait_for_log("the last 3 starts ended while its calls were restored")
    assert border.metric("varco_saved_calls_restored") == 0


@pytest.mark.alone
def test_twenty_kills_under_load_lose_no_call_and_no_packet(lab):
    traffic = Traffic(lab)
    border = lab.start(changes={"media.inactivity_s": 3})
    traffic.start(rate=15, talk_ms=3000)
    time.sleep(2)
    kills = []
    for twentieths in random.Random(769).sample(range(1, 21), 20):
        time.sleep(twentieths / 20)
        before = time.time()
        border.kill()
        kills.append((before, time.time()))
        border.start()
    calls = traffic.stop()
    border.wait_until_idle()
    border.stop()

    eligible = [call for call in calls
                if not any(before - SAVED_WITHIN_S < call.answered < after for before, after in kills)]
    assert sum(any(call.answered < before < call.hung_up for before, _ in kills) for call in eligible) > 100
    assert [call.call_id for call in eligible if call.bye_status != 200 or call.released_by_border] == []
    assert min(len(call.packets) for call in eligible) > 100
    losses = [f"{call.call_id}, answered at {call.answered} and hung up at {call.hung_up}: {lost}"
              for call in eligible if (lost := traffic.lost(call))]
    assert not losses, "\n".join([*losses, f"kills: {kills}"])

    records = border.records(len(eligible))
    assert max(Counter(record["id"] for record in records).values()) == 1
    by_call_id = {record["in_call_id"]: record for record in records}
    for call in eligible:
        record = by_call_id[call.call_id]
        assert call.invited - 0.001 <= seconds(record, "started") <= seconds(record, "answered") <= call.answered
        assert record["out_call_id"] in traffic.byes_at_beta()
    print(f"{len(eligible)} of {len(calls)} calls eligible, {sum(len(call.packets) for call in eligible)} packets")
