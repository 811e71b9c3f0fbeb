"""Causes, the border's own refusals and releases, and malformed ISUP, through the real binary."""

import pytest

from lab import carry_audio, connect, hang_up, isup
from lab.message import Part
from sip_i import (ACM, ANM, BETA, CORE, IAM, REL, RELEASE_COMPLETE, answer, decode, iam, place, refuse, release, start)

CUT_SHORT = iam(CORE, BETA)[:-4]


@pytest.fixture
def peers(loopback):
    return loopback.peer("core"), loopback.peer("beta")


def cut_at_the_first_nul(dialog):
    """A multipart body as it leaves equipment that takes it for a C string."""
    return Part("multipart/mixed;boundary=b", b"--b\r\nContent-Type: application/sdp\r\n\r\n%b\r\n--b\r\n"
                b"Content-Type: application/ISUP\r\n\r\n\1" % dialog.sdp(8, 101).encode())


def check_releases(lab, messages, causes):
    assert [each.cause for each in messages] == causes
    for decoded, cause in zip(decode(lab.folder, *messages), causes):
        decoded.check(REL, cause_indicator=cause)


def test_a_plain_failure_becomes_a_rel(loopback, peers):
    core, beta = peers
    start(loopback, "beta", changes={"peers.core.status_to_cause": {"488": 65},
                                     "peers.beta.cause_to_status": {"22": 404}})
    cases = [(404, None, 404, 1), (604, None, 604, 1), (480, None, 480, 20), (484, None, 484, 28), (486, None, 486, 17),
             (600, None, 600, 17), (603, None, 603, 21), (500, None, 500, 127), (302, None, 480, 127),
             (480, "Q.850;cause=19", 480, 19), (488, None, 488, 65), (410, None, 404, 22)]
    failures = []
    for received, reason, sent, _ in cases:
        call, leg = place(beta, CORE, BETA), core.expect_call()
        leg.reply(received, headers={"Reason": reason})
        failures.append(call.expect(sent))
    check_releases(loopback, failures, [cause for *_, cause in cases])


def test_a_rel_chooses_the_status_for_a_plain_caller(loopback, peers):
    core, beta = peers
    start(loopback, "beta", changes={"peers.core.cause_to_status": {"34": 503}})
    statuses = {404: [1, 5, 91], 486: [17], 410: [22], 502: [27], 484: [28], 500: [63, 41], 503: [34],
                480: [18, 19, 20, 21, 25, 31, 102]}
    for status, causes in statuses.items():
        for cause in causes:
            call, leg = core.invite(), beta.expect_call()
            leg.reply(500, isup(release(cause)), {"Reason": "Q.850;cause=3"})
            failure = call.expect(status)
            assert (failure.cause, failure.body) == (cause, b"")


def test_our_own_refusals_carry_a_rel_and_obey_the_overrides(loopback, peers):
    core, beta = peers
    start(loopback, "beta", config="national",
          changes={"peers.beta.cause_to_status": {"63": 403}, "peers.core.ring_timeout_s": 3})
    failures = [place(beta, "+3902", BETA).expect(484),
                place(beta, "+442079460000", BETA).expect(403),
                place(beta, CORE, BETA, headers={"Max-Forwards": "0"}).expect(483),
                place(beta, CORE, BETA, headers={"Max-Forwards": "many"}).expect(400),
                place(beta, CORE, BETA, headers={"Require": "precondition"}).expect(420)]
    no_codec = beta.invite(CORE, BETA, lambda new: [new.sdp(9), isup(iam(CORE, BETA))]).expect(488)

    call, leg = place(beta, CORE, BETA), core.expect_call()
    leg.reply(180)
    call.expect(180)
    assert leg.expect("CANCEL").cause == 19
    leg.reply(200)
    leg.reply(487)
    check_releases(loopback, [*failures, no_codec, call.expect(480)], [28, 63, 25, 95, 79, no_codec.cause, 19])


def test_our_own_releases_carry_a_rel(loopback, peers):
    core, beta = peers
    start(loopback, "beta", changes={"peers.beta.max_duration_s": 3})
    call, leg = connect(core, beta)
    too_long = leg.expect("BYE")
    assert call.expect("BYE").cause == 102
    call.reply(200)
    # The operator's own BYE crosses ours.
    leg.request("BYE", isup(release(16)))
    assert leg.expect(200).isup == RELEASE_COMPLETE
    leg.reply(200, isup(RELEASE_COMPLETE))

    call, leg = core.invite(), beta.expect_call()
    leg.reply(180)
    call.expect(180)
    call.cancel()
    cancel = leg.expect("CANCEL")
    assert (cancel.cause, cancel.body) == (31, b"")
    leg.reply(200)
    leg.reply(200, leg.sdp(8, 101))
    leg.expect("ACK")
    too_late = leg.expect("BYE")
    leg.reply(200)
    check_releases(loopback, [too_long, too_late], [102, 31])


def test_a_bye_with_rel_before_the_answer_cancels_the_call(loopback, peers):
    core, beta = peers
    start(loopback, "beta")
    call, leg = place(beta, CORE, BETA), core.expect_call()
    leg.reply(180)
    call.expect(180)
    call.request("BYE", isup(release(19)))
    assert call.expect(200, to="BYE").isup == RELEASE_COMPLETE
    call.expect(487, to="INVITE")
    assert leg.expect("CANCEL").cause == 19
    leg.reply(200)
    leg.reply(487)


def test_malformed_isup_refuses_an_invite_unless_it_is_optional(loopback, peers):
    core, beta = peers
    border = start(loopback, "beta")
    faults = {CUT_SHORT: "an optional parameter is cut short", b"\1\0": "the fixed part is cut short",
              bytes.fromhex("010020010a00ff00"): "the pointer to the mandatory parameter leads astray",
              release(16): "the message is not an IAM"}
    failures = [place(beta, CORE, BETA, content).expect(400) for content in faults]
    assert [each["Reason"] for each in failures] == [f'Q.850;cause=95;text="malformed ISUP body: {fault}"'
                                                     for fault in faults.values()]
    assert core.unread() == []
    check_releases(loopback, failures, [95] * len(faults))
    border.wait_for_metric("varco_rejections_total", len(faults), peer="beta", rule="ITU-T Q.763")

    call, leg = place(beta, CORE, BETA, CUT_SHORT, handling="optional"), core.expect_call()
    answer(call, leg)
    hang_up(call, leg)
    border.wait_for_metric("varco_findings_total", 1, peer="beta", rule="ITU-T Q.763")


def test_an_emergency_call_goes_on_with_a_new_iam(loopback):
    gamma, beta = loopback.peer("gamma"), loopback.peer("beta")
    start(loopback, "gamma", "beta", config="national")
    rescue = "+39C97061129203"
    invites = []
    for body in (lambda new: [new.sdp(8, 18, 101), isup(CUT_SHORT)], cut_at_the_first_nul):
        call, leg = gamma.invite(rescue, BETA, body), beta.expect_call()
        invites.append(leg.invite)
        answer(call, leg)
        carry_audio(call, leg)
        hang_up(call, leg)
    gamma.invite(BETA, CORE, cut_at_the_first_nul).expect(400)
    for decoded in decode(loopback.folder, *invites):
        decoded.check(IAM, called=rescue[1:], calling=BETA[1:])


@pytest.mark.parametrize("status", [180, 183])
def test_malformed_isup_in_mid_call_is_dropped_and_counted(loopback, peers, status):
    core, beta = peers
    border = start(loopback, "core", "beta")
    call, leg = place(core, BETA, CORE), beta.expect_call()
    leg.reply(status, isup(b"\6"))
    ringing = call.expect(status)
    success = answer(call, leg, b"\x09\x01")
    for method in ("INFO", "UPDATE"):
        leg.request(method, isup(b"\x0d"))
        leg.expect(200)
    leg.request("UPDATE", [leg.sdp(8, 101, direction="sendonly"), isup(b"\x2c")])
    assert call.expect("UPDATE").isup == b""
    call.reply(200, call.sdp(8, 101, direction="recvonly"))
    leg.expect(200)
    sent = leg.rtp.talk()
    assert call.rtp.receive(len(sent)) == sent
    leg.request("BYE", isup(b"\x0c\x02"))
    bye = call.expect("BYE")
    call.reply(200)
    assert leg.expect(200).isup == RELEASE_COMPLETE

    border.wait_for_metric("varco_findings_total", 6, peer="beta", rule="ITU-T Q.763")
    for decoded, kind in zip(decode(loopback.folder, ringing, success, bye), (ACM, ANM, REL)):
        decoded.check(kind)


def test_an_answer_cut_inside_its_isup_still_connects_the_call(loopback, peers):
    core, beta = peers
    border = start(loopback, "beta")
    call, leg = core.invite(), beta.expect_call()
    leg.reply(200, cut_at_the_first_nul(leg))
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    carry_audio(call, leg)
    hang_up(call, leg)
    border.wait_for_metric("varco_findings_total", 1, peer="beta", rule="RFC 3261 7.4")


def test_a_peer_that_departs_from_its_profile_is_counted_and_served(loopback, peers):
    core, beta = peers
    border = start(loopback, "beta")
    refuse(beta.invite(CORE, BETA), core.expect_call())
    call, leg = place(core, BETA, CORE, iam(BETA, CORE, {0xF5: b"mark"})), beta.expect_call()
    assert leg.invite.isup[0] == IAM and b"mark" not in leg.invite.isup
    refuse(call, leg)
    for peer in ("core", "beta"):
        border.wait_for_metric("varco_findings_total", 1, peer=peer, rule="ST 769 5")


def test_tshark_does_mark_a_malformed_message(loopback, peers):
    with pytest.raises(AssertionError, match="Malformed"):
        decode(loopback.folder, place(peers[1], CORE, BETA, CUT_SHORT).invite)
