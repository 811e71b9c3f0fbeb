"""Two hosts, with keepalived, Redis and Sentinel as examples/pair configures them."""

import re
import time
from collections import Counter

import pytest

from conftest import cannot_run
from lab import carry_audio, connect, hang_up, namespaces_refused, wait_until
from lab.pair import PairLab
from lab.traffic import Traffic

ACTIVE, MIRRORED = "varco_cluster_active", "varco_cluster_standby_calls"
SHARED_WITHIN_S = 0.2

# VRRP takes a host that is kept from the processor for dead.
pytestmark = pytest.mark.alone


@pytest.fixture
def lab(tmp_path):
    if reason := namespaces_refused():
        cannot_run(reason)
    made = PairLab(tmp_path)
    yield made
    made.close()


def timed(action):
    before = time.time()
    action()
    return before, time.time()


def test_calls_under_load_outlive_a_cut_and_the_way_back(lab):
    traffic = Traffic(lab)
    first, second = lab.start_pair({"media.inactivity_s": 3})
    traffic.start(rate=8, talk_ms=6000)
    wait_until(lambda: second.metric(MIRRORED) > 30, "calls on the standby")
    assert second.metric("varco_media_bridges") > 30 and second.metric("varco_calls_active") == 0

    cut = timed(lambda: lab.cut_off(first, carrier=False))
    second.wait_for_metric(ACTIVE, 1)
    first.wait_for_metric(ACTIVE, 0)
    time.sleep(4)
    lab.reconnect(first)
    lab.wait_until_standing_by(first)
    time.sleep(1)
    assert first.metric(ACTIVE) == 0 and first.metric(MIRRORED) > 20
    way_back = timed(lab.keepalived[second].stop)
    first.wait_for_metric(ACTIVE, 1)
    time.sleep(1)
    calls = traffic.stop()
    lab.finish()

    def clear_of_moves(moment):
        return not any(before - SHARED_WITHIN_S < moment < after for before, after in (cut, way_back))

    eligible = [call for call in calls if clear_of_moves(call.answered)]
    for moment, _ in (cut, way_back):
        assert sum(call.answered < moment < call.hung_up for call in eligible) > 20
    assert [call.call_id for call in eligible if call.bye_status != 200 or call.released_by_border] == []
    silence = max(traffic.longest_silence(call) for call in eligible)
    assert 0.5 < silence < 2
    records = Counter(record["in_call_id"] for host in (first, second) for record in host.records(1)
                      if record["answered"])
    assert {records[call.call_id] for call in eligible if clear_of_moves(call.hung_up)} == {1}
    print(f"{len(eligible)} of {len(calls)} calls eligible, longest silence {silence:.2f} s")


def test_a_host_that_is_cut_off_unawares_ends_no_call_and_learns_what_the_other_did(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    first, second = lab.start_pair({"media.inactivity_s": 3})
    lab.keepalived[first].stop()  # The second has the higher address, so it wins when both are masters.
    second.wait_for_metric(ACTIVE, 1)
    lab.start_keepalived(first)
    lab.wait_until_standing_by(first)
    kept, transcoded = connect(core, beta), connect(core, beta, offer=(8, 101), answer=(18, 101))
    first.wait_for_metric(MIRRORED, 2)

    lab.cut_off(second, carrier=True)
    first.wait_for_metric(ACTIVE, 1)
    wait_until(lambda: transcoded[0].rtp.talk(5) and transcoded[1].rtp.drain(0.05), "transcoded audio")
    hang_up(*transcoded)
    new = connect(core, beta)
    for _ in range(12):  # Longer than inactivity_s.
        carry_audio(*kept)
        carry_audio(*new)
    assert [second.metric(name) for name in (ACTIVE, "varco_cluster_in_doubt", "varco_calls_active")] == [1, 1, 2]

    lab.reconnect(second)
    first.wait_for_metric(ACTIVE, 0)
    wait_until(lambda: second.metric("varco_saved_calls_restored") >= 1 and second.metric("varco_calls_active") == 2
               and second.metric("varco_cluster_unsent_changes") == 0, "the merge")
    for call, leg in (kept, new):
        carry_audio(call, leg)
        hang_up(leg, call)
    lab.finish()
    assert (core.unread(), beta.unread()) == ([], [])
    assert [record["in_call_id"] for record in first.records(1)] == [transcoded[0].call_id]
    assert [record["in_call_id"] for record in second.records(2)] == [kept[0].call_id, new[0].call_id]


def test_calls_outlive_the_redis_primary_and_then_the_active_daemon(lab):
    traffic = Traffic(lab)
    first, second = lab.start_pair()
    traffic.start(rate=5, talk_ms=10000)
    wait_until(lambda: second.metric(MIRRORED) > 10, "calls on the standby")

    primary = lab.redis_primary()
    lab.redis[primary][1].kill()
    for state in (0, 1):
        first.wait_for_metric("varco_cluster_redis_up", state, 60)
    # The Sentinel that leads the failover is the last to name the new one in INFO.
    wait_until(lambda: lab.redis_primary() != primary, "another primary")
    wait_until(lambda: second.metric(MIRRORED) == first.metric("varco_calls_active"), "the standby to catch up")

    killed = timed(first.kill)
    second.wait_for_metric(ACTIVE, 1)
    first.start(ready="standby")
    calls = traffic.stop()
    lab.finish()

    eligible = [call for call in calls if not killed[0] - SHARED_WITHIN_S < call.answered < killed[1]]
    assert sum(call.answered < killed[0] < call.hung_up for call in eligible) > 20
    assert [call.call_id for call in eligible if call.bye_status != 200 or call.released_by_border] == []
    assert max(traffic.longest_silence(call) for call in eligible) < 2
    moved = {call.call_id for call in eligible if call.hung_up > killed[1]}
    assert moved <= {record["in_call_id"] for record in second.records(len(moved))}
    assert not any(call_id in file.read_text() for file in first.folder.glob("state/records/*") for call_id in moved)


def start_by_hand(lab, hosts, changes=None):
    """Without keepalived and Sentinel. The first host is active."""
    core, beta = lab.peer("core"), lab.peer("beta")
    changes = {**lab.start_lone_redis(), **(changes or {})}
    borders = [lab.add_border(changes) for _ in range(hosts)]
    lab.set_addresses(borders[0], True)
    borders[0].wait_for_metric(ACTIVE, 1)
    return core, beta, *borders


def move_by_hand(lab, old, new):
    lab.set_addresses(old, False)
    lab.set_addresses(new, True)
    new.wait_for_metric(ACTIVE, 1)


def test_after_a_failover_a_call_is_renegotiated_and_a_new_one_avoids_a_lost_ones_ports(lab):
    core, beta, first, second = start_by_hand(lab, 2, {"media.ports": [10000, 10015]})
    for _ in range(8):  # Every pair once, which puts the standby's free pairs in the active host's order.
        ending = connect(core, beta)
        second.wait_for_metric(MIRRORED, 1)
        hang_up(*ending)
        second.wait_for_metric(MIRRORED, 0)
    call, leg = connect(core, beta)
    second.wait_for_metric(MIRRORED, 1)
    lost, callee = core.invite(), beta.expect_call()
    callee.reply(183, callee.sdp(8, 101))
    lost.expect(183)

    move_by_hand(lab, first, second)
    new, new_leg = connect(core, beta)
    assert new.rtp.remote != lost.rtp.remote and new_leg.rtp.remote != callee.rtp.remote
    leg.request("INVITE", leg.sdp(8, 101, direction="recvonly"))
    call.expect("INVITE")
    call.reply(200, call.sdp(8, 101, direction="sendonly"))
    leg.expect(200)
    leg.ack()
    call.expect("ACK")
    assert call.rtp.talk(3) == leg.rtp.receive(3)
    hang_up(call, leg)
    hang_up(new, new_leg)
    lab.finish()


def test_an_emergency_call_over_tcp_waits_for_the_takeover(lab):
    core, beta = lab.peer("core", transport="tcp"), lab.peer("beta")
    border = lab.add_border({**lab.start_lone_redis(), "peers.core.transport": "tcp"})
    border.host.sh("ip address add 192.0.2.1/24 dev inside")
    call = core.invite("112")
    time.sleep(0.2)
    border.host.sh("ip address add 198.51.100.1/24 dev outside")
    beta.expect_call().reply(486)
    call.expect(486)
    lab.finish()


def test_a_restart_in_place_leaves_the_flows_and_their_counts(lab):
    core, beta, border = start_by_hand(lab, 1)
    call, leg = connect(core, beta)
    carry_audio(call, leg, 10)
    border.stop()
    border.start().wait_for_metric("varco_cluster_redis_up", 1)
    carry_audio(call, leg, 5)
    hang_up(call, leg)
    assert [record["in_packets"] for record in border.records(1)] == [15]
    lab.finish()


def test_release_fails_without_the_addresses_and_keeps_the_calls_for_a_host_that_has_them(lab):
    core, beta, first, second = start_by_hand(lab, 2)
    call, leg = connect(core, beta)
    first.stop()
    lab.set_addresses(first, False)
    for host in (first, second):
        result = host.cli("release", check=False)
        assert result.returncode == 1 and "lacks the pair's addresses (192.0.2.1,198.51.100.1)" in result.stderr
    lab.set_addresses(first, True)
    assert "released: 1" in first.cli("release").stdout
    assert call.expect("BYE").cause == leg.expect("BYE").cause == 41
    second.wait_for_metric(MIRRORED, 0)
    lab.finish()


@pytest.mark.parametrize("other_host_served", [False, True])
def test_a_call_that_outlived_its_host_gets_one_record(lab, other_host_served):
    core, beta, first, second = start_by_hand(lab, 2, {"media.orphan_lifetime_s": 2})
    call, leg = connect(core, beta)
    second.wait_for_metric(MIRRORED, 1)
    first.stop()
    if other_host_served:
        move_by_hand(lab, first, second)
        hang_up(call, leg)
    time.sleep(2.2)
    first.start(ready="standby" if other_host_served else "ready")
    first.wait_for_log("the dropped calls " + ("get no record here" if other_host_served else "are recorded"))
    (record,) = (second if other_host_served else first).records(1)
    assert other_host_served or (record["rule"], record["released_by"]) == ("orphan_lifetime_s", "border")
    lab.finish()
    assert sum(file.read_text().count("\n") for file in lab.folder.glob("border*/state/records/*.jsonl")) == 1


def test_a_redis_that_refuses_writes_is_reported_once_and_asked_ever_more_seldom(lab):
    _, _, border = start_by_hand(lab, 1)
    (address,) = lab.redis
    border.wait_for_metric("varco_cluster_redis_up", 1)
    lab.ask_redis(address, "CONFIG", "SET", "min-replicas-to-write", "1")
    lab.ask_redis(address, "CONFIG", "RESETSTAT")
    time.sleep(2.5)
    assert int(re.search(r"hscan:calls=(\d+)", lab.ask_redis(address, "INFO", "commandstats"))[1]) <= 4
    assert [border.log().count(words) for words in ("Redis is in use", "NOREPLICAS")] == [2, 2]  # Calls and limits.
    lab.ask_redis(address, "CONFIG", "SET", "min-replicas-to-write", "0")
    border.wait_for_metric("varco_cluster_redis_up", 1)
    lab.finish()
