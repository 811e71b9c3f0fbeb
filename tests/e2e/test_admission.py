"""Limits, call gapping and overload, on several shards."""

from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from lab import carry_audio, connect, hang_up, wait_until
from lab.flood import Flood
from lab.load import Load
from lab.tls import Authority

OURS, THEIRS = "+390212345678", "+390612345678"


def start(lab, changes, example="minimal"):
    core, beta = lab.peer("core"), lab.peer("beta")
    return core, beta, lab.start(example, {"threads": 4, "overload.queue_delay_ms": 0, **changes})


def final_response(call):
    return call.peer.take(lambda message: message["Call-ID"] == call.call_id and message.status >= 200, "a response")


def test_max_calls_is_exact_across_shards(loopback):
    core, beta, border = start(loopback, {"peers.beta.max_calls": 10})
    calls = [core.invite() for _ in range(40)]
    legs = [beta.expect_call() for _ in range(10)]
    border.wait_for_metric("varco_rejections_total", 30, rule="max_calls")
    assert sum(calls > 0 for _, calls in border.samples("varco_shard_calls")) > 1
    for leg in legs:
        leg.reply(486)
    answers = Counter((response.status, response.cause) for response in map(final_response, calls))
    assert answers == {(486, 17): 10, (503, 34): 30}
    border.wait_for_metric("varco_admitted_calls", 0)
    hang_up(*connect(core, beta))


def test_each_direction_has_its_own_count_and_an_emergency_call_passes(loopback):
    core, beta, _ = start(loopback, {"peers.beta.max_calls": 1})
    calls = [connect(core, beta), connect(beta, core, OURS, THEIRS)]
    assert core.invite().expect(503).cause == 34
    assert beta.invite(OURS, THEIRS).expect(503).cause == 34
    calls.append(connect(core, beta, "112"))
    for call in calls:
        hang_up(*call)


def test_a_full_peer_is_passed_over_for_the_next_on_the_route(loopback):
    second = loopback.peer("gamma", domain="beta.it")
    core, beta, _ = start(loopback, {
        "peers.beta.outgoing.max_calls": 1, "default_route": ["beta", "second"],
        "peers.second": {"operator": "beta", "interface": "outside", "addresses": ["198.51.100.3:5060"]}})
    for call in [connect(core, beta), connect(core, second)]:
        hang_up(*call)


def test_max_cps_holds_a_flood_to_the_rate(loopback):
    loopback.sipp("beta", "callee.xml")
    border = loopback.start("minimal", {"threads": 4, "peers.core.max_cps": 10, "overload.queue_delay_ms": 0})
    core = loopback.sipp("core", "caller.xml", "-s", THEIRS, "-m", "200", "-r", "100")
    outcome = core.wait()
    records = border.records(200)
    assert outcome.successful >= 10 and outcome.failed == border.metric("varco_rejections_total", rule="max_cps") > 0
    starts = sorted(datetime.fromisoformat(record["started"]) for record in records if record["status"] == 200)
    # The records' times are cut to the millisecond.
    assert all(later - first >= timedelta(seconds=0.99) for first, later in zip(starts, starts[10:]))


def test_bandwidth_is_counted_by_codec(loopback):
    core, beta, _ = start(loopback, {"peers.beta.max_kbps": 150})
    calls = [connect(core, beta, answer=(18, 101)) for _ in range(2)] + [connect(core, beta, answer=(8, 101))]
    assert core.invite().expect(503).cause == 47
    calls.append(connect(core, beta, "112"))
    for call in calls:
        hang_up(*call)


def test_an_emergency_call_passes_every_limit_at_once(loopback):
    closed = {"max_calls": 0, "max_cps": 0, "max_kbps": 1}
    core, beta, border = start(loopback, {f"peers.{peer}.{scope}": closed for peer in ("core", "beta")
                                          for scope in ("incoming", "outgoing", "combined")})
    border.api("drain", {})
    core.invite().expect(503)
    for called in ("112", "118", "urn:service:sos.fire"):
        call, leg = connect(core, beta, called)
        carry_audio(call, leg)
        hang_up(call, leg)


def test_the_last_media_ports_are_kept_for_emergency_calls(loopback):
    core, beta, _ = start(loopback, {"media.ports": [10000, 10009]})
    calls = [connect(core, beta) for _ in range(3)]
    core.invite().expect(503)
    calls += [connect(core, beta, "112") for _ in range(2)]
    carry_audio(*calls[-1])
    for call in calls:
        hang_up(*call)


def test_a_mass_calling_number_is_gapped_and_others_are_not(loopback):
    core, beta, _ = start(loopback, {"peers.beta.mass_calling_gap_ms": 600000}, "national")
    hang_up(*connect(core, beta, "894123"))
    for _ in range(8):
        assert core.invite("894123").expect(480).cause == 42
    for other in ("894124", THEIRS, THEIRS):
        hang_up(*connect(core, beta, other))


def start_for_flood(lab, transport, threads, queue_delay_ms):
    changes = {"threads": threads, "overload.queue_delay_ms": queue_delay_ms, "records.enabled": False}
    identity, secured = None, {}
    if transport == "tls":
        identity = Authority(lab.folder).issue("alfa.it")
        secured = {"port": 5061, "border_port": 5061, "transport": "tls", "identity": identity}
        changes |= {"peers.core.transport": "tls", "peers.core.addresses": ["192.0.2.2:5061"],
                    "peers.core.tls": identity.config()}
    return lab.peer("core", **secured), lab.peer("beta"), lab.start("minimal", changes), identity


@pytest.mark.alone
@pytest.mark.parametrize("transport, threads, queue_delay_ms, invite, count", [
    ("tcp", 1, 0, "INVITE", 40_000), ("tls", 2, 0, "INVITE", 60_000), ("tls", 1, 100, "CURT", 200_000)])
def test_no_message_of_a_flood_on_a_connection_is_dropped(loopback, transport, threads, queue_delay_ms, invite, count):
    core, _, border, identity = start_for_flood(loopback, transport, threads, queue_delay_ms)
    with Flood(core, identity, getattr(Flood, invite), count):
        border.wait_for_metric("varco_rejections_total", count, 240)  # Under TSan this takes minutes.
        assert border.metric("varco_sip_messages_not_sent_total") == 0


@pytest.mark.alone
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("transport", ["tcp", "tls"])
def test_a_flood_is_shed_and_harms_no_call_probe_emergency_or_other_peer(loopback, transport, threads):
    core, beta, border, identity = start_for_flood(loopback, transport, threads, 20)
    established = connect(core, beta)
    with Flood(core, identity) as flood:
        assert b"Q.850;cause=42" in wait_until(lambda: flood.first_refusal, "a call to be shed")
        assert border.metric("varco_overloaded") == 1
        core.options().expect(200)
        carry_audio(*established)
        hang_up(*established)
        for _ in range(3):
            hang_up(*connect(core, beta, "112"))
            hang_up(*connect(beta, core, OURS, THEIRS))
    border.wait_for_metric("varco_overloaded", 0)
    assert border.metric("varco_rejections_total", peer="core", rule="overload") == \
        border.metric("varco_shard_calls_shed_total")
    hang_up(*connect(core, beta))


@pytest.mark.alone
def test_each_call_of_a_flood_over_udp_is_served_or_shed_and_has_a_record(lab, tool):
    load = Load(lab, tool("load_caller").parent)
    border = lab.start("minimal", {"threads": 1, "overload.queue_delay_ms": 10})
    emergencies = load.place(50, 50, "emergency")
    flood = load.place(25_000, 25_000).wait()
    assert flood.shed > 0 and flood.completed > 0 and flood.failed == 0
    assert emergencies.wait().completed == 50
    border.wait_until_idle()
    wait_until(lambda: len({record["in_call_id"] for record in border.records(25_050)}) == 25_050, "every record")


def test_a_receive_buffer_that_the_kernel_cut_down_is_named_at_the_start(lab):
    allowed = int(Path("/proc/sys/net/core/rmem_max").read_text())
    if allowed >= 8 << 20:
        pytest.skip("this host's net.core.rmem_max cuts nothing down")
    border = lab.configure("minimal").start(["setpriv", "--bounding-set=-net_admin"])
    border.wait_for_log(rf"SIP receive buffer is small bytes={allowed} .*net.core.rmem_max=8388608")
    assert border.metric("varco_sip_datagrams_dropped_total") == 0
    border.stop()
    assert "buffer is small" not in border.start().log().rpartition("listening")[2]
