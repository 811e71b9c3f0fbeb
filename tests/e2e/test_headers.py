"""What crosses between two plain SIP peers, and what must not, through the real binary."""

import re

import pytest

from lab import Part, connect, hang_up
from lab.message import parameter, uri_of
from sip_i import BETA, CORE, answer, refuse

CALLER = f"sip:{CORE}@alfa.it;user=phone"
ANONYMOUS = "sip:anonymous@anonymous.invalid"


@pytest.fixture
def peers(loopback):
    return loopback.peer("core"), loopback.peer("beta")


def crossed(caller, callee, headers, called=BETA):
    """The INVITE that arrives for one with these headers."""
    call, leg = caller.invite(called, headers=headers), callee.expect_call()
    refuse(call, leg)
    return leg.invite


def test_privacy_towards_a_national_operator_and_a_foreign_carrier(loopback, peers):
    core, beta = peers
    world = loopback.peer("world")
    loopback.start("national")
    for headers, privacy, shown in [({}, "", CALLER), ({"Privacy": "id"}, "id", CALLER),
                                    ({"Privacy": "user;id"}, "id;user", ANONYMOUS),
                                    ({"From": f"<{ANONYMOUS}>;tag=1"}, "id", ANONYMOUS)]:
        invite = crossed(core, beta, headers)
        assert (invite["Privacy"], uri_of(invite["From"])) == (privacy, shown)
        assert uri_of(invite["P-Asserted-Identity"]) == CALLER
        abroad = crossed(core, world, headers, "+442079460000")
        assert (CORE in str(abroad)) == (not privacy)


def test_forwarding_crosses_as_history_info(loopback, peers):
    core, beta = peers
    world = loopback.peer("world")
    loopback.start("national")
    history = ["<sip:+390211111111@alfa.it;user=phone?Privacy=history>;index=1",
               f"<sip:{BETA}@alfa.it;user=phone;cause=486>;index=1.1;mp=1"]
    for headers in ({"Diversion": "<sip:0211111111@10.0.0.1>;reason=user-busy;privacy=full"},
                    {"History-Info": ["<sip:0211111111@10.0.0.1?Privacy=history>;index=1",
                                      "<sip:0612345678@as.lan;cause=486>;index=1.1;mp=1"]}):
        invite = crossed(core, beta, headers)
        assert (invite.values("History-Info"), invite["Diversion"]) == (history, "")
        assert crossed(core, world, headers, "+442079460000").values("History-Info")[0] == f"<{ANONYMOUS}>;index=1"


def test_every_failure_and_release_has_a_reason(loopback, peers):
    core, beta = peers
    loopback.start(changes={"peers.beta.status_to_cause": {"500": 41}})
    for status, reason, cause in [(404, None, 1), (488, None, 127), (500, None, 41), (480, "Q.850;cause=19", 19)]:
        call, leg = core.invite(), beta.expect_call()
        leg.reply(status, headers={"Reason": reason})
        assert call.expect(status).cause == cause
    assert core.invite("912345678").expect(484).cause == 28

    call, leg = core.invite(), beta.expect_call()
    leg.reply(180)
    call.expect(180)
    call.cancel({"Reason": 'SIP;cause=200;text="answered at 10.0.0.1"'})
    assert leg.expect("CANCEL").values("Reason") == ["Q.850;cause=31", "SIP;cause=200"]
    leg.reply(200)
    leg.reply(487)
    assert call.expect(487, to="INVITE").cause == 31

    call, leg = connect(core, beta)
    call.request("INVITE", call.t38_sdp())
    leg.expect("INVITE")
    leg.reply(488)
    assert call.expect(488).cause == 127
    leg.request("BYE", headers={"Reason": 'Q.850;cause=41;text="gw7"'})
    assert call.expect("BYE")["Reason"] == "Q.850;cause=41"
    call.reply(200)
    leg.expect(200)
    leg.request("INFO")
    assert leg.expect(481).cause == 81


def test_early_media_authorisation_and_the_cause_of_an_announcement_cross(loopback, peers):
    core, beta = peers
    loopback.start()
    call, leg = core.invite(headers={"P-Early-Media": "supported"}), beta.expect_call()
    assert leg.invite["P-Early-Media"] == "supported"
    leg.reply(183, leg.sdp(8, 101), {"P-Early-Media": "sendonly, gated", "Reason": "Q.850;cause=1"})
    early = call.expect(183)
    assert (early["P-Early-Media"], early.cause) == ("sendonly, gated", 1)
    leg.reply(180, headers={"P-Early-Media": "inactive"})
    assert call.expect(180)["P-Early-Media"] == "inactive"
    refuse(call, leg)


def test_headers_methods_and_bodies_cross_by_the_allow_lists(loopback, peers):
    core, beta = peers
    gamma = loopback.peer("gamma")
    loopback.start("national", {"peers.beta.headers": ["x-trunk"], "peers.beta.body_types": ["text/plain"],
                                "peers.beta.methods": ["MESSAGE"], "peers.core.methods": ["MESSAGE"]})
    headers = {"X-Trunk": "7", "X-Other": "8", "User-Agent": "Switch 9", "Priority": "urgent"}
    assert [name for name in headers if name in crossed(core, beta, headers)] == ["X-Trunk", "Priority"]
    assert [name for name in headers if name in crossed(core, gamma, headers, "0288801234")] == ["Priority"]

    text, digit = Part("text/plain", b"ciao"), Part("application/dtmf-relay", b"Signal=5\r\nDuration=160\r\n")
    for callee, called, refusals in ((beta, BETA, {}), (gamma, "0288801234", {0: 405, 1: 415})):
        call, leg = connect(core, callee, called)
        for index, (method, part) in enumerate([("MESSAGE", text), ("INFO", text), ("INFO", digit)]):
            call.request(method, part)
            if index not in refusals:
                assert leg.expect(method).parts == [part]
                leg.reply(200)
            call.expect(refusals.get(index, 200))
        call.request("REFER", headers={"Refer-To": "<sip:1@alfa.it>"})
        assert "MESSAGE" in call.expect(405).values("Allow")
        hang_up(call, leg)


def test_rules_correct_what_is_sent_to_their_peer_alone(loopback, peers):
    core, beta = peers
    loopback.start(changes={"peers.beta.header_rules": [
        {"action": "add", "header": "X-Trunk", "value": "7", "method": "INVITE", "messages": "requests"},
        {"action": "rewrite", "header": "From", "match": "alfa.it", "value": "voce.alfa.it"},
        {"action": "remove", "header": "Privacy", "match": "none"},
        {"action": "remove", "header": "Reason", "messages": "responses"}]})
    call, leg = core.invite(headers={"Privacy": "none"}), beta.expect_call()
    assert (leg.invite["X-Trunk"], leg.invite["Privacy"]) == ("7", "")
    answer(call, leg)
    bye = hang_up(call, leg)
    assert (bye["X-Trunk"], bye.cause) == ("", 16)
    assert uri_of(leg.invite["From"]) == uri_of(bye["From"]) == f"sip:{CORE}@voce.alfa.it;user=phone"

    call, leg = beta.invite(CORE, BETA, headers={"Privacy": "none"}), core.expect_call()
    assert (leg.invite["X-Trunk"], leg.invite["Privacy"]) == ("", "none")
    leg.reply(486)
    assert "Reason" not in call.expect(486)
    assert "Reason" not in beta.invite("0212345678", BETA).expect(484)


def test_an_emergency_call_keeps_its_location(loopback, peers):
    core, beta = peers
    loopback.start("national")
    location = Part("application/pidf+xml", b"<presence/>")
    headers = {"Geolocation": "<https://lis.alfa.it/7>", "P-Access-Network-Info": "3GPP-E-UTRAN-FDD;cell=1"}
    for called, kept in (("112", True), (BETA, False)):
        call = core.invite(called, body=lambda new: [new.sdp(8, 101), location], headers=headers)
        leg = beta.expect_call()
        assert [leg.invite[name] == value for name, value in headers.items()] == [kept, kept]
        assert (location in leg.invite.parts) == kept
        refuse(call, leg)


def telling_headers(dialog_peer, mark):
    """Headers as a talkative switch writes them: `mark` and its addresses are everywhere."""
    address, host = dialog_peer.local[0], f"{mark}.lan.example"
    return {"Record-Route": [f"<sip:{address};lr;node={mark}>", f"<sip:{host};lr>"],
            "Contact": f"<sip:{mark}@{address}:5060>", "User-Agent": mark, "Server": mark,
            "P-Asserted-Identity": f'"at {address}" <sip:{CORE}@{host};user=phone>',
            "History-Info": f"<sip:0211111111@{host}>;index=1, <sip:{mark}@10.9.8.7;cause=302>;index=1.1",
            "Warning": f'399 {host} "x"', "Call-Info": f"<sip:{host}>", "Alert-Info": f"<http://{host}/tone.wav>",
            "P-Charging-Vector": f"icid-value={mark}", "Reason": f'Q.850;cause=16;text="{mark}"',
            "X-Allowed": f"<sip:1@{host}:5070>;from=10.9.8.7;by={address}"}


def telling_sdp(dialog, mark, direction="sendrecv"):
    sdp = dialog.sdp(8, 101, direction=direction).replace("o=- 7 ", f"o={mark} 424242{len(mark)} ")
    address, port = dialog.rtp.local
    extra = [f"rtcp:{port + 1} IN IP4 {address}", f"ssrc:1 cname:{mark}@10.9.8.7", f"tool:{mark}",
             f"candidate:1 1 UDP 1 10.9.8.7 {port} typ host"]
    return sdp.replace("s=-", f"s={mark}") + "".join(f"a={line}\r\n" for line in extra)


@pytest.mark.parametrize("profile", ["sip", "sip-i"])
def test_nothing_of_one_network_shows_in_the_other_during_a_whole_call(loopback, peers, profile):
    core, beta = peers
    loopback.start(changes={"peers.beta.headers": ["X-Allowed"], "peers.beta.profile": profile})
    inner, outer = telling_headers(core, "innermark"), telling_headers(beta, "outermarker")
    vias = [f"SIP/2.0/UDP {core.local[0]}:5060;branch=z9hG4bKinnermark", "SIP/2.0/UDP innermark.lan;branch=z9hG4bK2nd"]
    call = core.invite(body=lambda new: telling_sdp(new, "innermark"),
                       headers={**inner, "Via": vias, "Route": f"<sip:{core.border[0]};lr>, <sip:innermark.lan;lr>"})
    leg = beta.expect_call()
    assert leg.invite["X-Allowed"] == "<sip:1@alfa.it>;from=alfa.it;by=alfa.it"
    leg.reply(183, telling_sdp(leg, "outermarker"), outer)
    call.expect(183)
    leg.reply(200, telling_sdp(leg, "outermarker"), outer)
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    leg.request("INVITE", telling_sdp(leg, "outermarker", "sendonly"), outer)
    call.expect("INVITE")
    call.reply(200, telling_sdp(call, "innermark", "recvonly"), inner)
    leg.expect(200)
    leg.ack()
    call.expect("ACK")
    call.request("INFO", Part("application/dtmf-relay", b"Signal=1\r\n"), inner)
    leg.expect("INFO")
    leg.reply(403, headers=outer)
    call.expect(403)
    call.request("BYE", headers=inner)
    leg.expect("BYE")
    leg.reply(200, headers=outer)
    call.expect(200, to="BYE")

    for dialog, other, mark in ((call, beta, "innermark"), (leg, core, "outermarker")):
        seen = "".join(map(str, dialog.peer.received))
        network = dialog.peer.local[0].rpartition(".")[0] + "."
        secrets = {mark, "10.9.8.7", f"424242{len(mark)}", network, dialog.call_id,
                   parameter(dialog.local, "tag"), parameter(dialog.remote, "tag"), *re.findall(r"branch=(\S+)", seen)}
        for text in map(str, other.received):
            assert [secret for secret in secrets if secret in text] == [], text
