"""Who may use the HTTP port, and how much of it."""

import http.client
import json
import signal
import socket
import ssl
from contextlib import suppress

import pytest

from lab import connect, hang_up, wait_until
from lab.border import binary
from lab.tls import Authority

TOKEN = "a-token-for-the-tests"
JSON = {"Content-Type": "application/json"}


def open_socket(border):
    return socket.create_connection(border.http_endpoint, timeout=60)


def status_of(border, request):
    with open_socket(border) as client:
        client.sendall(request)
        return int(client.makefile("rb").readline().split()[1])


def test_by_default_it_listens_on_loopback_alone(lab):
    border = lab.start()
    assert "http=127.0.0.1:9769" in border.wait_for_log("ready .*")[0]
    with lab.core.entered(), pytest.raises(ConnectionRefusedError):
        socket.create_connection(lab.facing("core", 9769))


def test_a_reload_takes_a_new_token_and_certificate_and_refuses_junk(loopback):
    authority, token = Authority(loopback.folder), loopback.folder / "token"
    identity = authority.issue("border.alfa.it")
    token.write_text(TOKEN)
    border = loopback.configure("minimal", {"http.token_file": token, "http.tls_certificate": identity.certificate,
                                            "http.tls_key": identity.key})
    process = loopback.spawn(border.host, binary(), "run", "--config", border.config_path)
    wait_until(lambda: ": ready" in border.cli("status", check=False).stdout, "varco status over TLS")

    for renew in (lambda: token.write_text(TOKEN + "-new")), (lambda: authority.issue("border.alfa.it")):
        renew()
        assert "SIGHUP" in border.cli("status", check=False).stderr
        process.send_signal(signal.SIGHUP)
        wait_until(lambda: border.cli("status", check=False).returncode == 0, "the reload")

    identity.key.write_text("junk")
    assert "error: http.tls_key: cannot use" in border.cli("check", check=False).stderr
    assert border.cli("reload", check=False).returncode == 1
    assert "http.tls_key: cannot use" in border.cli("status").stdout
    identity.certificate.write_text("junk")
    assert "error: http.tls_certificate: cannot use" in border.cli("check", check=False).stderr
    assert process.stop() == 0


def test_another_address_needs_a_token_and_offers_tls(lab):
    border = lab.configure("minimal", {"http.listen": "192.0.2.1:9769"})
    for command in "check", "run":
        refusal = border.cli(command, check=False)
        assert refusal.returncode == 1 and "http.token_file" in refusal.stderr + refusal.stdout

    authority = Authority(lab.folder)
    identity, token = authority.issue("border.alfa.it", "192.0.2.1"), lab.folder / "token"
    token.write_text(TOKEN + "\r\n", encoding="utf-16")
    lab.configure("minimal", {"http": {"listen": "192.0.2.1:9769", "token_file": token,
                                       "tls_certificate": identity.certificate, "tls_key": identity.key}})
    process = lab.spawn(lab.border, binary(), "run", "--config", border.config_path)
    wait_until(lambda: ": ready" in border.cli("status", check=False).stdout, "varco status over TLS")

    def status(path, token=None, method="GET"):
        client = http.client.HTTPSConnection("192.0.2.1", 9769,
                                             context=ssl.create_default_context(cafile=authority.certificate))
        with lab.core.entered():
            client.connect()
        client.request(method, path, headers={**JSON, **({"Authorization": f"Bearer {token}"} if token else {})})
        return client.getresponse().status

    for path in "/metrics", "/api/v1/calls", "/api/v1/capture.pcap":
        assert [status(path, each) for each in (None, TOKEN[:-1], TOKEN[:-1] + "x", TOKEN)] == [401, 401, 401, 200]
    assert status("/api/v1/drain", method="POST") == 401
    assert status("/assets/../api/v1/calls") == 404
    assert [status(path) for path in ("/", "/healthz", "/readyz")] == [200, 200, 200]

    def from_afar(*options):
        return lab.core.run(binary(), "calls", "--address", "192.0.2.1:9769", *options, check=False)

    assert from_afar("--certificate", identity.certificate, "--token-file", token).returncode == 0
    assert "--token-file" in from_afar("--certificate", identity.certificate).stderr
    assert "--certificate" in from_afar().stderr
    assert "this very certificate" in from_afar("--certificate", authority.issue("other.it").certificate).stderr
    assert process.stop() == 0 and TOKEN not in process.log()


def test_what_another_web_site_can_cause_is_refused(loopback):
    border = loopback.start()
    for headers in [{"Origin": "http://other.example"}, {"Origin": "null"}, {"Origin": border.url + "0"},
                    {"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"},
                    {"Host": "other.example:9769"}, {"Host": "localhost.other.example"},
                    {"Host": "127.0.0.1.other.example", "Origin": "http://127.0.0.1.other.example"}]:
        for method, path in ("GET", "/api/v1/calls"), ("GET", "/metrics"), ("POST", "/api/v1/drain"), ("OPTIONS", "/"):
            response = border.http(path, method, headers={**JSON, **headers})
            assert response.status == 403 and "Access-Control-Allow-Origin" not in response.headers, headers
    for form in "text/plain", "application/x-www-form-urlencoded", "text/plain; application/json":
        assert border.http("/api/v1/drain", "POST", b"{}", {"Content-Type": form}).status == 415
    assert not border.api("drain")["draining"]

    for headers in {"Origin": border.url, "Sec-Fetch-Site": "same-origin"}, {"Host": "localhost:8000"}:
        assert border.http("/api/v1/calls", headers=headers).status == 200
    linked = border.http("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert linked.status == 200 and "frame-ancestors 'none'" in linked.headers["Content-Security-Policy"]


def test_a_request_past_a_limit_gets_its_status(loopback):
    border = loopback.start()
    post = b"POST /api/v1/traces HTTP/1.1\r\nContent-Type: application/json\r\n"
    chunk = b"1000\r\n" + b" " * 4096 + b"\r\n"
    for request, status in [
        (post + b"Content-Length: 16385\r\n\r\n", 413),
        (post + b"Content-Length: 99999999999\r\n\r\n", 413),
        (post + b"Transfer-Encoding: chunked\r\n\r\n" + chunk * 5, 413),
        (b"GET /healthz HTTP/1.1\r\n" + b"X: y\r\n" * 4000 + b"\r\n", 431),
        (b"GET /" + b"x" * 9000 + b" HTTP/1.1\r\n\r\n", 431),
        (b"OPTIONS sip:alfa SIP/2.0\r\n\r\n", 400),
        (b"GET /healthz HTTP/1.0\r\n\r\n", 200),
    ]:
        assert status_of(border, request) == status, request[:80]
    assert border.http("/api/v1/traces", "POST", json.dumps({"peer": "beta"}).ljust(16384).encode(), JSON).status == 201
    assert border.http("/api/v1/traces", "POST", b'{"peer":' + b"[" * 8000 + b"]" * 8000 + b"}", JSON).status == 400


def test_slow_senders_are_cut_off_and_lock_nobody_out(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    slow = [loopback.cleanup.enter_context(open_socket(border)) for _ in range(100)]
    assert slow[0].recv(1) == b""
    slow[-1].sendall(b"GET /healthz HTTP/1.1\r\nX: ")
    assert border.http("/healthz").status == 200
    hang_up(*connect(core, beta))

    def trickle_fails():
        with suppress(ConnectionError):
            return not slow[-1].send(b"y")
        return True

    wait_until(trickle_fails, "the border to close a connection that trickles", 40)
    assert slow[-2].recv(1) == b""
