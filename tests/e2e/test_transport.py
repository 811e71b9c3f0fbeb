"""Calls over TCP and TLS, with another implementation of both at the far end."""

import pytest

from lab import carry_audio, connect, hang_up
from lab.tls import Authority


def tls_peer(identity, **more):
    files = {"certificate": identity.certificate, "private_key": identity.key, "authorities": identity.trusts}
    return {"peers.beta.transport": "tls", "peers.beta.addresses": ["198.51.100.2:5061"], "peers.beta.tls": files | more}


@pytest.mark.parametrize("transport", ["tcp", "tls"])
def test_calls_cross_between_udp_and_a_connection(loopback, transport):
    core = loopback.peer("core")
    if transport == "tls":
        authority = Authority(loopback.folder)
        beta = loopback.peer("beta", 5061, "tls", authority.issue("beta.it"), border_port=5061)
        loopback.start("minimal", tls_peer(authority.issue("alfa.it")))
    else:
        beta = loopback.peer("beta", transport="tcp")
        loopback.start("minimal", {"peers.beta.transport": "tcp"})
    for caller, callee in (core, beta), (beta, core):
        call, leg = connect(caller, callee)
        assert leg.invite.transport == callee.transport
        carry_audio(call, leg)
        hang_up(leg, call)


def test_a_certificate_for_another_name_gets_no_call(loopback):
    authority = Authority(loopback.folder)
    core = loopback.peer("core")
    loopback.peer("beta", 5061, "tls", authority.issue("other.example"), border_port=5061)
    border = loopback.start("minimal", tls_peer(authority.issue("alfa.it")) | {"peers.beta.keepalive_s": 0})
    core.invite("+390612345678").expect(503)
    border.wait_for_log("certificate is not for beta.it")
