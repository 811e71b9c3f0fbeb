"""Caller-id screening of a foreign carrier, against a mock of the roaming check."""

import socket
import ssl

import pytest

from lab import connect, hang_up
from lab.process import PATIENCE_S
from lab.tls import Authority

CALLED, MOBILE = "+390212345678", "+393351234567"
UNANSWERED = "roaming check unanswered"


def answer(body, status="200 OK"):
    return f"HTTP/1.1 {status}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


ROAMING, AT_HOME = answer('{"roaming": true}'), answer('{"roaming": false}')


class RoamingServer:
    """Accepts one question at a time, when the test asks for it."""

    def __init__(self, lab):
        self.lab, self.address = lab, lab.place("core")[1]
        self.socket = lab.cleanup.enter_context(socket.create_server((self.address, 0)))
        self.socket.settimeout(PATIENCE_S)
        self.url = f"http://{self.address}:{self.socket.getsockname()[1]}/roaming?number={{number}}"
        self.tls = None

    def question(self):
        connection = self.lab.cleanup.enter_context(self.socket.accept()[0])
        connection.settimeout(PATIENCE_S)
        if self.tls:
            connection = self.tls.wrap_socket(connection, server_side=True)
        with connection.makefile("rb") as lines:
            self.request = [line.decode().strip() for line in iter(lambda: lines.readline().strip(), b"")]
        return connection

    def reply(self, *pieces):
        with self.question() as connection:
            for piece in pieces:
                connection.sendall(piece)

    def start_border(self, mode="block", **roaming):
        return self.lab.start("national", {"screening": {"mode": mode, "exceptions": ["+39347*"],
                                                         "roaming": {"url": self.url, "deadline_ms": 5000, **roaming}}})


@pytest.fixture
def server(loopback):
    return RoamingServer(loopback)


@pytest.fixture
def world(loopback):
    return loopback.peer("world")


@pytest.fixture
def core(loopback):
    return loopback.peer("core")


def reaches(call, core):
    leg = core.expect_call()
    leg.reply(486)
    leg.expect("ACK")
    call.expect(486)


def test_a_roaming_caller_passes_and_one_at_home_gets_403(loopback, server, world, core):
    (loopback.folder / "token").write_text("open-sesame\n")
    border = server.start_border(default="block", token_file=loopback.folder / "token")
    for pieces in ([ROAMING], [ROAMING[:9], ROAMING[9:-4], ROAMING[-4:]], [b'HTTP/1.0 200 OK\r\n\r\n{"roaming":true}'],
                   [b'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n10\r\n{"roaming":true}\r\n0\r\n\r\n']):
        call = world.invite(CALLED, MOBILE)
        server.reply(*pieces)
        reaches(call, core)
    assert server.request[0] == "GET /roaming?number=%2B393351234567 HTTP/1.1"
    assert "Authorization: Bearer open-sesame" in server.request

    call = world.invite(CALLED, MOBILE)
    server.reply(AT_HOME)
    assert call.expect(403).cause == 21
    border.wait_for_metric("varco_rejections_total", 1, peer="world", rule="AGCOM 106/25/CONS")
    reaches(world.invite(CALLED, "+393471234567"), core)


def test_other_calls_go_on_while_one_waits_and_it_can_be_cancelled(loopback, server, world, core):
    server.start_border()
    waiting = world.invite(CALLED, MOBILE)
    waiting.expect(100)
    connection = server.question()
    reaches(world.invite(CALLED, "+33140000000"), core)
    waiting.cancel()
    waiting.expect(200, to="CANCEL")
    waiting.expect(487)
    connection.sendall(ROAMING)
    hang_up(*connect(world, core, CALLED, "+33140000000"))
    assert core.unread() == []


@pytest.mark.parametrize("default", ["allow", "block"])
def test_a_server_that_is_slow_or_down_gives_the_default(loopback, server, world, core, default):
    border = server.start_border(default=default, deadline_ms=100)
    for fault in ("slow", "down"):
        if fault == "down":
            server.socket.close()
        call = world.invite(CALLED, MOBILE)
        if default == "allow":
            reaches(call, core)
        else:
            assert call.expect(403).cause == 21
    counter = "varco_findings_total" if default == "allow" else "varco_rejections_total"
    border.wait_for_metric(counter, 2, peer="world", rule=UNANSWERED)


def test_garbage_is_no_answer(loopback, server, world, core):
    border = server.start_border(default="block")
    garbage = [b"", b"\x00\xff\r\n\r\n", ROAMING[:-3], answer('{"roaming": true}', "500 Oops"), answer("<html>"),
               answer('{"roaming": "true"}'), answer("[true]"), answer("[" * 9000),
               answer(" " * 17000 + '{"roaming": true}')]
    for reply in garbage:
        call = world.invite(CALLED, MOBILE)
        server.reply(reply)
        assert call.expect(403).cause == 21
    border.wait_for_metric("varco_rejections_total", len(garbage), peer="world", rule=UNANSWERED)


def test_count_mode_only_counts(loopback, server, world, core):
    border = server.start_border(mode="count")
    reaches(world.invite(CALLED, "+390612349999"), core)
    call = world.invite(CALLED, MOBILE)
    server.reply(AT_HOME)
    reaches(call, core)
    border.wait_for_metric("varco_findings_total", 2, peer="world", rule="AGCOM 106/25/CONS")


def test_https_believes_only_a_trusted_certificate_for_that_host(loopback, server, world, core):
    trusted, stranger = Authority(loopback.folder), Authority(loopback.folder, "stranger")
    server.url = server.url.replace("http:", "https:")
    server.start_border(default="block", authorities=trusted.certificate)

    def call_showing(identity):
        server.tls = identity.context(server=True)
        server.tls.verify_mode = ssl.CERT_NONE
        return world.invite(CALLED, MOBILE)

    call = call_showing(trusted.issue("hlr.alfa.it", server.address))
    server.reply(ROAMING)
    reaches(call, core)
    for identity in (stranger.issue("hlr.alfa.it", server.address), trusted.issue("other.alfa.it")):
        call = call_showing(identity)
        with pytest.raises((ssl.SSLError, ConnectionError)):
            server.question()
        assert call.expect(403).cause == 21
