"""The dashboard in Chromium. Starting the browser is the slow part, so each test goes a long way."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit

from browser import chromium
from lab import connect, hang_up, wait_until
from lab.capture import tshark
from traffic import malformed_call, mixed_calls, sip_i_call

MARKUP = "<img/src=x><b>wire</b>"


def requested_hosts(browser):
    events = [json.loads(entry["message"])["message"] for entry in browser.driver.get_log("performance")]
    urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    return {urlsplit(url).netloc for url in urls if not url.startswith(("data:", "blob:", "chrome"))}


def downloaded(folder, pattern):
    return wait_until(lambda: next((file for file in folder.glob(pattern) if file.stat().st_size), None), pattern)


def look_at_the_overview(browser, core, beta):
    browser.wait_for("#peers tr", r"^beta beta · SIP-I · UDP up .* 0 of 30 calls out")
    mixed_calls(core, beta)
    browser.wait_for("#peers tr", r"^beta .* 40\.0% 60\.0% ")
    browser.wait_for(".tile", r"^MOS \d\.\d\d")
    browser.wait_for(".chart", r"^Success NER 60\.0% ASR 40\.0%")
    assert len(browser.texts(".chart:has(path.line)")) == 6


def follow_a_traced_call(browser, core, beta, folder):
    browser.click("nav a", "Traces")
    browser.type("number", "06 1234 5678")
    browser.wait_for("#traces tr", "0612345678")
    sip_i_call(core, beta)
    browser.wait_for("#caught tr", "core → beta .* ended, cause 16")
    browser.click("#caught a")
    assert browser.wait_for(".lanes").split()[0::2][:2] == ["core", "Varco"]
    browser.wait_for(".rung", "BYE REL")
    browser.click(".rung", "IAM")
    browser.wait_for("#isup", "called number 390612345678")
    assert browser.texts(".arrow.right")[0].startswith("INVITE") and "BYE" in "".join(browser.texts(".arrow.left"))
    browser.click("button", "Download pcap")
    assert ["1"] in tshark(downloaded(folder, "varco-*.pcap"), "isup", "isup.message_type")


def explain_routes(browser):
    browser.click("nav a", "Route")
    browser.type("called", "112")
    browser.wait_for("#explanation", r"Forward to beta .* sip:\+39C97.* ST 769 6\.6")
    browser.type("called", "912345678")
    browser.wait_for("#explanation", "Reject with 484, cause 28")


def see_markup_from_the_wire_as_text(browser, border, core, beta, folder):
    border.api("traces", {"peer": "beta"})
    call = core.invite(headers={"Call-ID": MARKUP + "2"})
    ringing = beta.expect_call().reply(180)
    beta.invite(headers={"Call-ID": MARKUP + "1", "Max-Forwards": "many"})
    for page, selector in ("Calls", "#calls"), ("Conformance", "#notice"):
        browser.click("nav a", page)
        browser.wait_for(selector, MARKUP)
        assert not browser.texts("main img, main b")
    browser.wait_for("#breaches tr", r"^ST 769 A\.1\.2 2 2 ")
    browser.wait_for("#breaches", MARKUP)
    browser.click("button", "Download")
    assert MARKUP in downloaded(folder, "conformance-beta.txt").read_text()

    beta.send(ringing.raw.replace(b"180 Ringing", f"486 {MARKUP}".encode()))
    core.take(lambda message: message.status == 486 and message["Call-ID"] == call.invite["Call-ID"], "486")
    [traced] = [each["id"] for each in border.api("traced-calls")["traced_calls"]
                if each["call"] and each["call"]["in"]["call_id"] == MARKUP + "2"]
    browser.driver.get(f"{border.url}/#/ladder/{traced}")
    browser.wait_for(".rung", MARKUP)
    browser.wait_for("#message pre", MARKUP)
    assert not browser.texts("main img, main b")


def test_an_engineer_goes_through_every_page(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"peers.beta.profile": "sip-i", "peers.beta.max_calls": 30})
    with chromium(loopback.folder) as browser:
        browser.driver.get(border.url)
        look_at_the_overview(browser, core, beta)
        follow_a_traced_call(browser, core, beta, loopback.folder)
        explain_routes(browser)
        malformed_call(beta)
        see_markup_from_the_wire_as_text(browser, border, core, beta, loopback.folder)

        call, leg = connect(core, beta, "112")
        border.api("drain", {})
        browser.click("nav a", "Calls")
        browser.wait_for("#calls tr", "answered .* core → beta .* 112 .* emergency")
        browser.wait_for("#alerts", "draining")
        hang_up(call, leg)

        assert requested_hosts(browser) == {"%s:%d" % border.http_endpoint}
        assert browser.driver.get_log("browser") == []
        border.finish()
        browser.wait_for("#alerts", "does not answer.* The figures are those of")


class EmptyPage(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<body>another site")


def test_another_site_can_neither_read_nor_change_and_a_token_is_asked_for(loopback):
    border = loopback.start()
    address = border.http_endpoint[0]
    site = loopback.cleanup.enter_context(ThreadingHTTPServer((address, 8000), EmptyPage))
    threading.Thread(target=site.serve_forever, daemon=True).start()
    loopback.cleanup.callback(site.shutdown)
    with chromium(loopback.folder, rebound=address) as browser:
        def fetch(url, **options):
            return browser.run("return fetch(...arguments).then((got) => got.status, () => 'failed')", url, options)

        for page in f"http://{address}:8000/", "http://other.example:8000/":
            browser.driver.get(page)
            assert fetch(page) == 200
            assert fetch(border.url + "/api/v1/calls") == "failed"
            for options in {"mode": "no-cors"}, {"headers": {"Content-Type": "application/json"}}:
                fetch(border.url + "/api/v1/drain", method="POST", body="{}", **options)
        border.wait_for_log("HTTP request refused.*/api/v1/drain status=403")
        browser.driver.get("http://other.example:9769/api/v1/calls")
        browser.wait_for("body", "the Host must be localhost")
        assert not border.api("drain")["draining"]

        border.finish()
        (border.folder / "token").write_text("a-token-for-the-tests\n")
        loopback.configure("minimal", {"http.token_file": "token"}).start()
        browser.driver.get(border.url)
        browser.type("token", "not-the-right-token")
        browser.wait_for(".problem", "refused that token")
        browser.type("token", "a-token-for-the-tests")
        browser.wait_for("#peers tr", "^core")
        border.stop()
