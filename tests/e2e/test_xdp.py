"""Which engine relays the media, and that XDP keeps it away from the border's sockets."""

import pytest

from lab import carry_audio, connect, hang_up
from lab.border import binary
from lab.rtp import Rtp

PACKETS = "varco_media_packets_total"
WITHOUT_PRIVILEGES = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]
REASON = "varco_media_engine_reason"
RECEIVER_REPORT = bytes.fromhex("80c90001 01020304")


def quiet_call(lab, engine):
    """An answered call, with no probe to disturb the kernel's count of datagrams."""
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start(changes={"media.engine": engine, "peers.core.keepalive_s": 0, "peers.beta.keepalive_s": 0})
    return border, *connect(core, beta)


def datagrams_read(host):
    return host.udp_counter("InDatagrams") + host.udp_counter("NoPorts")


@pytest.mark.parametrize("engine, attachment, read_by_sockets", [
    ("xdp", " xdp ", 0), ("xdp-generic", " xdpgeneric ", 0), ("sockets", None, 100)])
def test_audio_arrives_byte_for_byte_and_xdp_keeps_it_from_the_sockets(lab, engine, attachment, read_by_sockets):
    if engine == "xdp":
        lab.allow_driver_mode()
    border, call, leg = quiet_call(lab, engine)
    for device in ("inside", "outside"):
        link = lab.border.sh(f"ip link show {device}")
        assert attachment in link if attachment else "xdp" not in link

    before = datagrams_read(lab.border)
    carry_audio(call, leg, 50)
    assert datagrams_read(lab.border) - before == read_by_sockets
    border.wait_for_metric(PACKETS, 100, engine=engine)
    assert (call.rtp.last_source, leg.rtp.last_source) == (call.rtp.remote, leg.rtp.remote)

    for speaker, listener in ((call, leg), (leg, call)):
        speaker.rtp.send_rtcp(RECEIVER_REPORT)
        assert listener.rtp.receive_rtcp() == RECEIVER_REPORT
    assert lab.border.sh("cat /proc/sys/net/ipv4/ip_forward") == "0\n"
    hang_up(call, leg)


def test_xdp_needs_no_socket_for_a_call(lab):
    border, call, leg = quiet_call(lab, "xdp-generic")
    sockets = lab.border.sh("ss -Huan").count("\n")
    calls = [(call, leg), *(connect(call.peer, leg.peer) for _ in range(10))]
    for pair in calls:
        carry_audio(*pair, count=1)
    assert lab.border.sh("ss -Huan").count("\n") == sockets
    for pair in calls:
        hang_up(*pair)


def test_auto_carries_the_first_packet_to_an_unknown_neighbour_and_goes_on_in_xdp(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start()
    call = core.invite()
    leg = beta.expect_call()
    gateway = Rtp(*lab.place("198.51.100.77"))
    beta.streams.append(gateway)
    gateway.remote, leg.rtp = leg.rtp.remote, gateway
    assert "198.51.100.77" not in lab.border.sh("ip neighbour")

    leg.reply(200, leg.sdp(8, 101))
    call.expect(200)
    carry_audio(call, leg)
    call.ack()
    leg.expect("ACK")

    before = datagrams_read(lab.border)
    carry_audio(call, leg, 25)
    assert datagrams_read(lab.border) - before < 5, "more than a retransmission or a probe"
    border.wait_for_metric(PACKETS, 60, engine="xdp-generic")
    border.wait_for_log("xdp-generic.*veth")
    assert border.metric(REASON, engine="xdp-generic", reason="veth") == 1
    hang_up(call, leg)


@pytest.mark.parametrize("engine", ["xdp-generic", "sockets"])
def test_only_the_signalled_address_is_relayed(lab, engine):
    border, call, leg = quiet_call(lab, engine)
    other = Rtp(*lab.place("198.51.100.99"))
    leg.peer.streams.append(other)
    other.remote = leg.rtp.remote
    other.talk()
    sent = leg.rtp.talk()
    assert call.rtp.receive(len(sent)) == sent

    hang_up(call, leg)
    border.wait_until_idle()
    leg.rtp.talk()
    assert call.rtp.drain() == []


def test_auto_uses_sockets_on_loopback_and_says_why(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    call, leg = connect(core, beta)
    carry_audio(call, leg)
    border.wait_for_metric(PACKETS, 10, engine="sockets")
    border.wait_for_log("sockets.*loopback")
    assert border.metric(REASON, engine="sockets", reason="loopback") == 1
    hang_up(call, leg)


def test_auto_uses_sockets_without_privileges_and_says_why(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.configure().start(WITHOUT_PRIVILEGES)
    call, leg = connect(core, beta)
    carry_audio(call, leg)
    border.wait_for_metric(PACKETS, 10, engine="sockets")
    border.wait_for_log("sockets.*CAP_BPF")
    assert border.metric(REASON, engine="sockets", reason="no_privileges") == 1
    hang_up(call, leg)


def test_xdp_that_the_driver_refuses_is_an_error(lab):
    lab.border.sh("ip address flush dev outside; ip link add stacked link outside up type macvlan; "
                  "ip address add 198.51.100.1/24 dev stacked")
    result = lab.configure(changes={"media.engine": "xdp"}).cli("run", check=False)
    assert result.returncode == 1
    assert "media.engine" in result.stderr and "does not attach to stacked in driver mode" in result.stderr
    assert "xdp" not in lab.border.sh("ip link")


def test_xdp_without_privileges_is_an_error(lab):
    border = lab.configure(changes={"media.engine": "xdp"})
    result = lab.border.run(*WITHOUT_PRIVILEGES, binary(), "run", "--config", border.config_path, check=False)
    assert result.returncode == 1
    assert "media.engine" in result.stderr and "CAP_BPF" in result.stderr
