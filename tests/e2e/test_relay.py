"""What the relay does to the streams of a call, and to the host's other traffic."""

import random
import socket
import struct

import pytest

from lab import carry_audio, connect, hang_up, wait_until
from lab.rtp import Rtp
from lab.tls import Authority

DROPS = "varco_media_dropped_packets_total"
ENGINES = ["xdp", "xdp-generic", "sockets"]


def start(lab, engine, changes=None):
    """The border and its two peers, with no probe to disturb the counts."""
    if engine == "xdp":
        lab.allow_driver_mode()
    core, beta = lab.peer("core"), lab.peer("beta")
    quiet = {"media.engine": engine, "peers.core.keepalive_s": 0, "peers.beta.keepalive_s": 0}
    return lab.start(changes={**quiet, **(changes or {})}), core, beta


def stream_at(peer, host, address):
    peer.streams.append(Rtp(host, address))
    return peer.streams[-1]


def call_with_media_at(core, beta, stream):
    """An answered call whose callee takes its media elsewhere."""
    call = core.invite()
    leg = beta.expect_call()
    stream.remote, leg.rtp = leg.rtp.remote, stream
    leg.reply(200, leg.sdp(8, 101))
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    return call, leg


def only_engine(border):
    (engine,) = [labels["engine"] for labels, count in border.samples("varco_media_packets_total") if count]
    return engine


def wait_until_heard(speaker, listener):
    wait_until(lambda: speaker.talk(1) and listener.drain(0.02), "the audio to resume")
    last = speaker.talk(1)
    wait_until(lambda: listener.receive() == last, "the packets that were held")


@pytest.mark.parametrize("engine", ENGINES)
def test_key_presses_are_renumbered_for_the_core(lab, engine):
    border, core, beta = start(lab, engine, {"peers.core.dtmf_payload": 96})
    call, leg = connect(beta, core, "sip:+390212345678@alfa.it;user=phone", "+390612345678", answer=(8, 96))
    for speaker, spoken, listener, heard in ((call, 101, leg, 96), (leg, 96, call, 101)):
        sent = speaker.rtp.send(speaker.rtp.packet(struct.pack("!BBH", 5, 10, 160 * n), spoken, 0) for n in (1, 2, 3))
        assert listener.rtp.receive(3) == [packet[:1] + bytes([heard]) + packet[2:] for packet in sent]
    carry_audio(call, leg, 2)
    assert only_engine(border) == engine
    hang_up(call, leg)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_record_has_each_streams_counts_and_its_rtcp_report(lab, engine):
    border, core, beta = start(lab, engine)
    call, leg = connect(core, beta)
    packets = [call.rtp.packet() for _ in range(50)]
    packets[30:32] = packets[31], packets[30]
    del packets[10:15]
    call.rtp.send(packets, 0.002)
    assert sorted(leg.rtp.receive(45)) == sorted(packets)
    report = struct.pack("!BBHII4sIIII", 0x81, 201, 7, 1, 2, bytes([64, 0, 0, 5]), 1049, 80, 0, 0)
    leg.rtp.send_rtcp(report)
    assert call.rtp.receive_rtcp() == report
    hang_up(call, leg)

    (record,) = border.records(1)
    assert [record[f"in_{name}"] for name in ("packets", "bytes", "lost", "reordered", "loss_percent")] == [
        45, 45 * 172, 5, 1, 10]
    assert [record[f"out_{name}"] for name in ("packets", "rtcp_loss_percent", "rtcp_jitter_ms")] == [0, 25, 10]
    assert only_engine(border) == engine


@pytest.mark.parametrize("engine", ENGINES)
def test_a_flood_is_policed_and_the_other_direction_is_spared(lab, engine):
    border, core, beta = start(lab, engine)
    call, leg = connect(core, beta)
    carry_audio(call, leg, 1)

    def flood_is_cut():
        leg.rtp.send([leg.rtp.packet() for _ in range(100)], 0)
        return border.metric(DROPS, cause="policed")

    wait_until(flood_is_cut, "the policer")
    sent = call.rtp.talk()
    assert leg.rtp.receive(len(sent)) == sent
    hang_up(call, leg)


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_a_call_follows_its_route_its_neighbour_and_its_link(lab, engine):
    border, core, beta = start(lab, engine)
    lab.outside.sh("ip address add 203.0.113.7/32 dev eth0")
    call, leg = call_with_media_at(core, beta, stream_at(beta, lab.outside, "203.0.113.7"))
    call.rtp.talk(1)
    border.wait_for_metric(DROPS, 1, cause="no_route")

    route = "ip route add 203.0.113.0/24 via 198.51.100.3"
    for host, change in (
            (lab.border, route),
            (lab.outside, "echo 1 > /proc/sys/net/ipv4/conf/eth0/arp_notify; ip link set eth0 address 02:0:0:0:0:77"),
            (lab.border, f"ip link set outside down; ip link set outside up; {route}")):
        host.sh(change)
        wait_until_heard(call.rtp, leg.rtp)
        carry_audio(call, leg, 2)
    assert only_engine(border) == engine
    hang_up(call, leg)


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_both_legs_on_one_interface(lab, engine):
    beside_core = lab.peer("192.0.2.3", domain="beta.it")
    border, core, _ = start(lab, engine, {"peers.beta.interface": "inside", "peers.beta.addresses": ["192.0.2.3:5060"]})
    call, leg = connect(core, beside_core)
    carry_audio(call, leg)
    assert only_engine(border) == engine
    hang_up(call, leg)


def test_only_a_call_to_this_host_leaves_xdp(lab):
    border, core, beta = start(lab, "xdp-generic")
    calls = [call_with_media_at(core, beta, stream_at(beta, lab.border, "198.51.100.1")), connect(core, beta)]
    for call in calls:
        carry_audio(*call, count=2)
    for engine in ENGINES[1:]:
        border.wait_for_metric("varco_media_packets_total", 4, engine=engine)
    for call in calls:
        hang_up(*call)


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_udptl_stays_in_xdp_even_in_fragments(lab, engine):
    border, core, beta = start(lab, engine)
    call, leg = connect(core, beta)
    carry_audio(call, leg, 1)
    leg.request("INVITE", leg.t38_sdp())
    call.expect("INVITE")
    call.reply(200, call.t38_sdp())
    leg.expect(200)
    leg.ack()
    call.expect("ACK")

    for speaker, listener in ((call, leg), (leg, call)):
        sent = speaker.rtp.send(struct.pack("!H", n) + random.randbytes(size) for n, size in enumerate((6, 3500, 300)))
        assert listener.rtp.receive(3) == sent
    assert only_engine(border) == engine
    hang_up(call, leg)


@pytest.mark.parametrize("engine", ENGINES[:2])
def test_strangers_are_dropped_at_our_ports_and_reach_everything_else(lab, engine):
    border, core, beta = start(lab, engine)
    call, leg = connect(core, beta)
    host, address = lab.place("198.51.100.66")
    ours = leg.rtp.remote[0]

    with host.bind((address, 0)) as stranger:
        seen = lab.border.udp_counter("InDatagrams") + lab.border.udp_counter("NoPorts")
        for port, cause in ((5060, "unknown_sip_source"), (leg.rtp.remote[1], "wrong_source"), (31000, "no_flow")):
            stranger.sendto(leg.rtp.packet(), (ours, port))
            border.wait_for_metric(DROPS, 1, cause=cause)
        assert lab.border.udp_counter("InDatagrams") + lab.border.udp_counter("NoPorts") == seen

        # Another program's ports, one of them inside the media range; 20,000 bytes come in fragments.
        for port in (123, 30000):
            with lab.border.bind((ours, port)) as service:
                service.settimeout(20)
                for data in map(random.randbytes, (48, 20000)):
                    stranger.sendto(data, (ours, port))
                    assert service.recv(65535) == data

    with lab.border.bind((ours, leg.rtp.remote[1]), socket.SOCK_STREAM) as service, \
            host.bind((address, 0), socket.SOCK_STREAM) as stranger:
        service.listen()
        stranger.settimeout(20)
        stranger.connect(service.getsockname())
        data = random.randbytes(20000)
        stranger.sendall(data)
        with service.accept()[0] as connection:
            assert connection.recv(len(data), socket.MSG_WAITALL) == data

    carry_audio(call, leg, 2)
    hang_up(call, leg)


def test_a_strangers_connection_reaches_neither_the_tcp_nor_the_tls_port(lab):
    ours = Authority(lab.folder).issue("alfa.it")
    border, _, _ = start(lab, "xdp-generic", {"peers.beta.transport": "tls", "peers.beta.tls": ours.config()})
    host, address = lab.place("198.51.100.66")
    for port in (5060, 5061):
        before = border.metric(DROPS, cause="unknown_sip_source")
        with host.bind((address, 0), socket.SOCK_STREAM) as stranger:
            stranger.setblocking(False)
            stranger.connect_ex(lab.facing("beta", port))
            wait_until(lambda: border.metric(DROPS, cause="unknown_sip_source") > before, f"the SYN to {port} to drop")


def test_a_peer_added_by_reload_passes_the_filter(lab):
    newcomer = lab.peer("gamma")
    border, _, _ = start(lab, "xdp-generic")
    newcomer.options()
    border.wait_for_metric(DROPS, 1, cause="unknown_sip_source")
    lab.configure(changes={"media.engine": "xdp-generic", "peers.beta.addresses": ["198.51.100.3:5060"]})
    border.cli("reload")
    newcomer.options().expect(200)
