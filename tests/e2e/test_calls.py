"""Basic calls through the real binary, with examples/minimal.json."""

import re

import pytest

from lab import carry_audio, connect, hang_up
from lab.message import parameter, uri_of


@pytest.fixture
def peers(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    loopback.start()
    return core, beta


def test_a_call_rings_is_answered_carries_audio_and_ends(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border = lab.start()

    call = core.invite("0612345678")
    leg = beta.expect_call()
    leg.reply(180)
    call.expect(180)
    leg.reply(200, leg.sdp(8, 101))
    assert call.expect(200).media_lines == ["audio RTP/AVP 8 101"]
    call.ack()
    leg.expect("ACK")

    border.wait_for_metric("varco_calls_active", 1)
    assert border.metric("varco_media_ports_in_use") > 0
    carry_audio(call, leg)
    assert hang_up(call, leg).cause == 16
    border.wait_for_metric("varco_calls_total", 1)


def test_a_call_from_the_other_operator_is_released_by_the_core(peers):
    core, beta = peers
    call, leg = connect(beta, core, "+390212345678", "+390612345678")
    assert leg.invite.uri == "sip:+390212345678@alfa.it;user=phone"
    carry_audio(call, leg)
    hang_up(leg, call)


def test_numbers_cross_in_global_form_however_the_core_spells_them(peers):
    core, beta = peers
    for called, calling, number in [
        ("0612345678", "0212345678", "+390612345678"),
        ("00390612345678", "00390212345678", "+390612345678"),
        ("tel:+39-06-1234.5678", "tel:+39-02-12345678", "+390612345678"),
        ("%2B390612345678", "sip:0212345678@pbx.internal", "+390612345678"),
        ("3351234567", "+390212345678", "+393351234567"),
        ("00442079460000", "+390212345678", "+442079460000"),
    ]:
        call, leg = connect(core, beta, called, calling)
        assert leg.invite.uri == uri_of(leg.invite["To"]) == f"sip:{number}@beta.it;user=phone"
        for header in ("From", "P-Asserted-Identity"):
            assert uri_of(leg.invite[header]) == "sip:+390212345678@alfa.it;user=phone"
        hang_up(call, leg)


def test_a_malformed_number_from_an_operator_gets_484_with_cause_28(peers):
    core, beta = peers
    for called in ["0212345678", "tel:+390212345678", "+3902x2345678", "sip:+390212345678@elsewhere.example"]:
        assert beta.invite(called, "+390612345678").expect(484).cause == 28
    assert core.unread() == []


def test_the_offer_to_an_operator_has_the_mandatory_codecs_and_only_permitted_lines(peers):
    core, beta = peers
    call = core.invite(body=lambda new: new.sdp(9, 8, 101).replace("s=-\r\n", "s=-\r\ni=secret\r\ne=a@b.it\r\n"))
    leg = beta.expect_call()
    lines = leg.invite.sdp.splitlines()
    assert leg.invite.media_lines == ["audio RTP/AVP 8 18 101"]
    assert {"a=fmtp:18 annexb=no", "a=ptime:20", "t=0 0"} <= set(lines)
    assert {line[0] for line in lines} <= set("voscbtma")
    leg.reply(486)
    assert call.expect(486).cause == 17
    leg.expect("ACK")


def test_an_operator_without_a_mandatory_codec_gets_488(peers):
    core, beta = peers
    beta.invite("+390212345678", "+390612345678", lambda new: new.sdp(9)).expect(488)
    assert core.unread() == []


def test_cancel_ends_both_legs(peers):
    core, beta = peers
    call = core.invite()
    leg = beta.expect_call()
    leg.reply(180)
    call.expect(180)
    call.cancel()
    call.expect(200, to="CANCEL")
    leg.expect("CANCEL")
    leg.reply(200)
    leg.reply(487)
    call.expect(487, to="INVITE")
    leg.expect("ACK")


def test_nothing_of_one_side_reaches_the_other(peers):
    core, beta = peers
    call, leg = connect(core, beta)
    hang_up(leg, call)
    for dialog, other in ((call, beta), (leg, core)):
        network = dialog.peer.local[0].rpartition(".")[0] + "."
        branches = re.findall(r"branch=(\w+)", dialog.invite["Via"])
        secrets = [network, dialog.call_id, parameter(dialog.local, "tag"), *branches]
        assert [secret for secret in secrets for message in other.received if secret in str(message)] == []


def test_a_stranger_gets_no_answer(loopback):
    core, beta, stranger = loopback.peer("core"), loopback.peer("beta"), loopback.peer("198.51.100.99")
    loopback.start()
    stranger.options()
    stranger.invite("+390212345678", "+390612345678")
    # These come later to the same socket, so the stranger's turn has passed when they are done.
    hang_up(*connect(beta, core, "+390212345678", "+390612345678"))
    assert (stranger.received, core.unread()) == ([], [])
