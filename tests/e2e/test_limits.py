"""The limits of docs/limits.md, on the wire."""

import socket
from contextlib import ExitStack, suppress

import pytest

from lab import Part, connect, hang_up, wait_until

OURS, THEIRS = "+390212345678", "+390612345678"


def nested(depth):
    part = Part("text/plain", b"x")
    for level in range(depth):
        content = b"--b%d\r\nContent-Type: %b\r\n\r\n%b\r\n--b%d--\r\n" % (
            level, part.content_type.encode(), part.content, level)
        part = Part(f"multipart/mixed;boundary=b{level}", content)
    return part


PAST_A_LIMIT = [
    ({"headers": {"X": ["1"] * 4000}}, "513 Too Many Headers"),
    ({"headers": {"Subject": "x" * 8200}}, "513 Header Too Long"),
    ({"called": f"sip:{OURS}@alfa.it;x={'x' * 8200}", "headers": {"To": "<sip:a@alfa.it>"}}, "513 Start Line Too Long"),
    ({"headers": {"Max-Forwards": "256"}}, "400 Malformed Max-Forwards"),
]


def connection(peer):
    stream = peer.host.bind((peer.local[0], 0), socket.SOCK_STREAM)
    stream.settimeout(20)
    stream.connect(peer.border)
    return stream


def until_closed(stream):
    heard = b""
    with suppress(ConnectionResetError):
        while chunk := stream.recv(65536):
            heard += chunk
    return heard


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_message_past_a_limit_is_refused_by_name_and_one_just_within_is_a_call(loopback, transport):
    core, beta = loopback.peer("core"), loopback.peer("beta", transport=transport)
    loopback.start("minimal", {"peers.beta.transport": transport})
    too_large = [({"body": Part("text/plain", b"x" * 70000)}, "513 Message Too Large")] if transport == "tcp" else []
    for changes, refusal in PAST_A_LIMIT + too_large:
        call = beta.invite(**{"called": OURS, "calling": THEIRS, **changes})
        assert call.expect(int(refusal[:3])).start_line == f"SIP/2.0 {refusal}"
    assert not core.unread()

    call = beta.invite(OURS, THEIRS, headers={"X": ["1"] * 235, "Y": ["y" * 8180] * 7})
    core.expect_call().reply(486)
    call.expect(486)


@pytest.mark.parametrize("body, reason", [([Part("text/plain", b"x")] * 17, "Too Many Body Parts"),
                                          (nested(4), "Multipart Nested Too Deeply")])
def test_a_body_past_a_limit_gets_400_and_its_record_names_the_limit(loopback, body, reason):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    beta.invite(OURS, THEIRS, body=body).expect(400)
    assert border.records(1)[0]["reason"] == reason
    assert not core.unread()


def test_headers_without_an_end_get_513_and_lose_their_connection(loopback):
    beta = loopback.peer("beta")
    loopback.start()
    with connection(beta) as stream:
        stream.sendall(b"OPTIONS sip:alfa.it SIP/2.0\r\nVia: SIP/2.0/TCP beta.it\r\n" + b"X: 123456789\r\n" * 5000)
        assert until_closed(stream).startswith(b"SIP/2.0 513 ")


def test_a_peer_that_leaks_connections_loses_the_oldest_and_is_still_heard(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta", transport="tcp")
    border = loopback.start("minimal", {"peers.beta.transport": "tcp", "peers.beta.keepalive_s": 0})
    with ExitStack() as stack:
        leaked = [stack.enter_context(connection(beta)) for _ in range(40)]
        assert [until_closed(stream) for stream in leaked[:8]] == [b""] * 8
        border.wait_for_metric("varco_sip_connections", 32)
        hang_up(*connect(beta, core, OURS, THEIRS))


def test_a_slow_sender_is_closed_and_holds_up_nobody(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"threads": 1})
    with connection(beta) as slow, connection(beta) as idle:
        slow.sendall(b"OPTIONS sip:alfa.it SIP/2.0\r\nSubject: ")
        hang_up(*connect(beta, core, OURS, THEIRS))

        def closed_while_dripping():
            with suppress(OSError):
                slow.sendall(b"x")
            return border.metric("varco_sip_connections_closed_at_limit_total") == 1

        wait_until(closed_while_dripping, "the slow connection to be closed", 40)
        assert until_closed(slow) == b""
        idle.sendall(b"\r\n\r\n")
        assert idle.recv(2) == b"\r\n"
