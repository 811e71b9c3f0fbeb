"""SIP over TCP and TLS, and the IP precedence of all that is sent."""

import re
import socket
from contextlib import suppress
from dataclasses import replace

import pytest

from lab import carry_audio, connect, hang_up, wait_until
from lab.flood import Flood, Secured
from lab.process import PATIENCE_S
from lab.tls import Authority

OURS, THEIRS = "+390212345678", "+390612345678"
TCP = {"peers.beta.transport": "tcp"}


def calls_both_ways(core, beta, transport):
    call, leg = connect(core, beta)
    assert leg.invite.transport == transport and leg.invite["Via"].startswith(f"SIP/2.0/{transport.upper()} ")
    carry_audio(call, leg)
    hang_up(leg, call)
    call, leg = connect(beta, core, OURS, THEIRS)
    carry_audio(call, leg)
    hang_up(leg, call)
    assert {message.transport for message in beta.received} == {transport}


def tls_keys(authority):
    return {"peers.beta.transport": "tls", "peers.beta.addresses": ["198.51.100.2:5061"],
            "peers.beta.tls": authority.issue("alfa.it").config()}


def tls_beta(lab, identity):
    return lab.peer("beta", port=5061, transport="tls", identity=identity, border_port=5061)


def test_calls_cross_between_udp_and_tcp(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta", transport="tcp")
    loopback.start("minimal", {**TCP, "threads": 3})
    calls_both_ways(core, beta, "tcp")


def test_a_call_outlives_its_connection(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta", transport="tcp")
    border = loopback.start("minimal", TCP)
    call, leg = connect(beta, core, OURS, THEIRS)
    beta.sockets.drop_connections()
    border.wait_for_metric("varco_sip_connections", 0)
    carry_audio(call, leg)
    leg.request("INVITE", leg.sdp(8, 101, direction="sendonly"))
    call.expect("INVITE")
    call.reply(200, call.sdp(8, 101, direction="recvonly"))
    call.expect("ACK")
    leg.expect(200)
    leg.ack()
    hang_up(leg, call)


def test_a_refused_connection_fails_over_to_the_next_address(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta", transport="tcp")
    border = loopback.start("minimal", {**TCP, "peers.beta.addresses": ["198.51.100.2:5070", "198.51.100.2:5060"],
                                        "peers.beta.keepalive_s": 0, "peers.beta.failover_after_s": 30})
    for _ in range(3):
        hang_up(*connect(core, beta))
    border.sighup()
    border.wait_for_log("configuration reloaded")
    assert len(re.findall("transport failed.*5070.*refused", border.log())) == 1


def test_a_connection_from_a_stranger_is_closed(loopback):
    border = loopback.start()
    host, address = loopback.place("gamma")
    with host.bind((address, 0), socket.SOCK_STREAM) as stranger, suppress(ConnectionResetError):
        stranger.settimeout(20)
        stranger.connect(loopback.facing("gamma"))
        assert stranger.recv(1) == b""
    border.wait_for_metric("varco_sip_connections_refused_total", 1)


@pytest.mark.parametrize("agreed, transport", [(True, "tcp"), (False, "udp")])
def test_a_large_request_takes_tcp_where_that_is_agreed(loopback, agreed, transport):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    padding = {f"peers.{name}.headers": ["Subject"] for name in ("core", "beta")}
    loopback.start("minimal", {"peers.beta.tcp_for_large_messages": agreed, **padding})
    for subject, expected in (("small", "udp"), ("large" * 300, transport)):
        call = core.invite(headers={"Subject": subject})
        leg = beta.expect_call()
        assert (leg.invite["Subject"], leg.invite.transport) == (subject, expected)
        assert leg.invite["Via"].startswith(f"SIP/2.0/{expected.upper()} ")
        leg.reply(200, leg.sdp(8, 101))
        call.expect(200)
        call.ack()
        leg.expect("ACK")
        hang_up(call, leg)


def test_calls_cross_between_udp_and_tls(loopback):
    authority = Authority(loopback.folder)
    core, beta = loopback.peer("core"), tls_beta(loopback, authority.issue("beta.it"))
    loopback.start("minimal", tls_keys(authority))
    calls_both_ways(core, beta, "tls")


@pytest.mark.parametrize("signer, name", [("other", "beta.it"), ("authority", "gamma.it")])
def test_a_wrong_certificate_carries_no_call_in_either_direction(loopback, signer, name):
    authorities = {each: Authority(loopback.folder, each) for each in ("authority", "other")}
    identity = replace(authorities[signer].issue(name), trusts=authorities["authority"].certificate)
    core, beta = loopback.peer("core"), tls_beta(loopback, identity)
    border = loopback.start("minimal", {**tls_keys(authorities["authority"]), "peers.beta.keepalive_s": 0})

    call = core.invite()
    assert core.take(lambda message: message["Call-ID"] == call.call_id and message.status >= 200, "it").status >= 480
    border.wait_for_log("transport failed.*beta.*certificate")

    failures = border.log().count("transport failed")
    with suppress(OSError):
        beta.invite(OURS, THEIRS)
    wait_until(lambda: border.log().count("transport failed") > failures, "the incoming connection to fail")
    assert not beta.received and not core.unread()


@pytest.mark.parametrize("damaged", [False, True])
def test_tls_records_that_come_together_with_the_end_are_all_read(loopback, damaged):
    authority = Authority(loopback.folder)
    identity = authority.issue("beta.it")
    beta = tls_beta(loopback, identity)
    border = loopback.start("minimal", {**tls_keys(authority), "peers.beta.keepalive_s": 0})
    with beta.host.bind((beta.local[0], 0), socket.SOCK_STREAM) as stream:
        stream.connect(beta.border)
        tls = Secured(stream, identity)
        records = tls.seal(Flood.INVITE % (n, n) for n in range(5)) + tls.farewell()
        stream.sendall(records[:-8] + bytes(8) if damaged else records)
        assert {record["in_call_id"] for record in border.records(5)} == {f"flood{n}" for n in range(5)}
        stream.settimeout(PATIENCE_S)
        while stream.recv(65535):
            pass
    if damaged:
        border.wait_for_log("transport failed.*bad record mac")
    else:
        assert "bad record" not in border.log()


def test_a_tls_peer_is_not_heard_in_the_clear(loopback):
    core, plain = loopback.peer("core"), loopback.peer("beta")
    loopback.start("minimal", {**tls_keys(Authority(loopback.folder)), "threads": 1})
    plain.invite(OURS, THEIRS)
    for _ in range(2):
        core.options().expect(200)
    assert not plain.received and not core.unread()


def test_a_reload_takes_up_a_new_certificate_but_cannot_open_the_tls_port(loopback):
    old, new = Authority(loopback.folder, "old"), Authority(loopback.folder, "new")
    core, beta = loopback.peer("core"), tls_beta(loopback, new.issue("beta.it"))
    border = loopback.start()
    loopback.configure("minimal", {**tls_keys(old), "peers.beta.keepalive_s": 0})
    border.sighup()
    border.wait_for_log(r"interfaces\.outside\.tls_port is not open.*restart")
    border.stop()

    border.start()
    loopback.configure("minimal", tls_keys(new))
    border.sighup()
    border.wait_for_log("configuration reloaded")
    hang_up(*connect(core, beta))


@pytest.mark.parametrize("transport, engine", [("udp", "xdp-generic"), ("tcp", "sockets"), ("tls", "auto")])
def test_everything_sent_has_its_interfaces_ip_precedence(lab, transport, engine):
    authority = Authority(lab.folder)
    core = lab.peer("core")
    beta = tls_beta(lab, authority.issue("beta.it")) if transport == "tls" else lab.peer("beta", transport=transport)
    captures = {"192.0.2.1": lab.capture(lab.core), "198.51.100.1": lab.capture(lab.outside)}
    keys = tls_keys(authority) if transport == "tls" else {"peers.beta.transport": transport}
    lab.start("minimal", {**keys, "media.engine": engine, "interfaces.inside.ip_precedence": 3})
    calls_both_ways(core, beta, transport)

    for (source, capture), precedence in zip(captures.items(), (3, 5)):
        packets = capture.fields(f"ip.src == {source} && !icmp", "ip.dsfield")
        assert len(packets) > 15
        assert {int(field, 16) for field, in packets} == {precedence << 5}
