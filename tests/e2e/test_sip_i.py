"""Plain SIP on one side and SIP-I on the other, through the real binary. tshark judges what the border builds."""

import pytest

from lab import carry_audio, connect, hang_up, isup, wait_until
from lab.message import uri_of
from sip_i import (ACM, ANM, ANSWER, BETA, CALLING, CON, CONNECTED, CORE, CPG, IAM, IDENTIFY, INTERNATIONAL, IRS,
                   NATIONAL, ORIGINAL_CALLED, REDIRECTING, REDIRECTION, REDIRECTION_INFORMATION, REL, RELEASE_COMPLETE,
                   RESTRICTED, RESUME, RINGING, RLC, SUBSCRIBER, SUSPEND, USER_TO_USER, answer, decode, iam, message,
                   number, place, refuse, release, start)

UUI = "04abcd;encoding=hex;purpose=isdn-uui;content=isdn-uui"
UUI_OCTETS = {USER_TO_USER: bytes.fromhex("04abcd")}


@pytest.fixture
def peers(loopback):
    """A plain SIP core and a SIP-I operator."""
    return loopback.peer("core"), loopback.peer("beta")


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_call_from_a_plain_core_to_a_sip_i_operator(lab, transport):
    core, beta = lab.peer("core"), lab.peer("beta", transport=transport)
    border = start(lab, "beta", changes={"peers.beta.transport": transport})

    call = core.invite("0612345678", "0212345678")
    leg = beta.expect_call()
    leg.reply(180, isup(RINGING))
    call.expect(180)
    success = answer(call, leg, message("09", optional={CONNECTED: number("390699999999")}))
    assert uri_of(success["P-Asserted-Identity"]) == "sip:+390699999999@alfa.it;user=phone"
    carry_audio(call, leg)
    call.request("BYE")
    bye = leg.expect("BYE")
    leg.reply(200, isup(RELEASE_COMPLETE))
    call.expect(200, to="BYE")

    assert leg.invite.parts[1] == isup(leg.invite.isup)
    assert [each.start_line for each in core.received if b"isup" in each.raw.lower() and each.body] == []
    assert border.metric("varco_findings_total", peer="beta") == 0
    setup, cleared = decode(lab.folder, leg.invite, bye)
    setup.check(IAM, called="390612345678", called_party_nature_of_address_indicator=INTERNATIONAL, inn_indicator=1,
                calling="390212345678", calling_party_nature_of_address_indicator=INTERNATIONAL, ni_indicator=0,
                address_presentation_restricted_indicator=0, screening_indicator=3, numbering_plan_indicator=[1, 1],
                calling_partys_category=10, transmission_medium_requirement=3, echo_control_device_indicator=1,
                forw_call_natnl_inatnl_call_indicator=0, connected_line_identity_request_ind=1)
    cleared.check(REL, cause_indicator=16)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_call_from_a_sip_i_operator_to_a_plain_core(lab, transport):
    core, beta = lab.peer("core"), lab.peer("beta", transport=transport)
    border = start(lab, "beta", changes={"peers.beta.transport": transport})

    call = place(beta, CORE, BETA)
    leg = core.expect_call()
    assert [part.content_type for part in leg.invite.parts] == ["application/sdp"]
    leg.reply(183, leg.sdp(8, 101))
    early = call.expect(183)
    carry_audio(leg, call)
    leg.reply(180, headers={"Alert-Info": "<urn:alert:service:call-waiting>"})
    ringing = call.expect(180)
    success = answer(call, leg, headers={"P-Asserted-Identity": "<tel:0299999999>", "Privacy": "id"})
    carry_audio(call, leg)
    call.request("BYE", isup(release(31)))
    bye = leg.expect("BYE")
    leg.reply(200)
    assert (bye.cause, bye.body) == (31, b"")

    assert border.metric("varco_findings_total", peer="beta") == 0
    acm, cpg, anm, rlc = decode(lab.folder, early, ringing, success, call.expect(200, to="BYE"))
    acm.check(ACM, charge_indicator=2, called_partys_status_indicator=0, inband_information_ind=1)
    cpg.check(CPG, event_ind=1, notification_indicator=0x60)
    anm.check(ANM, connected_number="390299999999", address_presentation_restricted_indicator=1)
    rlc.check(RLC)


def test_ringing_is_an_acm_and_an_answer_without_it_a_con(loopback, peers):
    core, beta = peers
    start(loopback, "beta")
    call, leg = place(beta, CORE, BETA), core.expect_call()
    leg.reply(180)
    ringing = call.expect(180)
    refuse(call, leg)
    call, leg = place(beta, CORE, BETA), core.expect_call()
    success = answer(call, leg)
    hang_up(call, leg)

    acm, con = decode(loopback.folder, ringing, success)
    acm.check(ACM, called_partys_status_indicator=1, inband_information_ind=None)
    con.check(CON, charge_indicator=2, connected_number=None)


def test_the_iam_says_what_the_headers_say(loopback, peers):
    core, beta = peers
    start(loopback, "beta")
    forwarded = {"redirecting": "390211111111", "original_called_number": "390211111111", "redirection_counter": 1}
    cases = [
        ({"Privacy": "id"}, {"calling": "390212345678", "address_presentation_restricted_indicator": 1}),
        ({"P-Asserted-Identity": f"<tel:{CORE};cpc=operator>"}, {"calling_partys_category": 9}),
        ({"P-Asserted-Identity": f"<tel:{CORE};cpc=unknown>"}, {"calling_partys_category": 0}),
        ({"From": "<tel:0212340000>;tag=1"}, {"calling": "390212345678", "generic_number": "390212340000"}),
        ({"User-to-User": UUI}, {"user_to_user_info": "04:ab:cd"}),
        # The coding of ST 763 §3.1.4.1.
        ({"Diversion": "<tel:0211111111>;reason=unconditional"},
         {**forwarded, "redirecting_ind": 3, "original_redirection_reason": 3, "redirection_reason": 3}),
        ({"Diversion": "<tel:0211111111>;reason=user-busy;privacy=full"},
         {**forwarded, "redirecting_ind": 4, "redirection_reason": 1,
          "address_presentation_restricted_indicator": [0, 1, 1]}),
        ({"History-Info": "<tel:0211111111>;index=1, <sip:0222222222@a;cause=486>;index=1.1;mp=1, "
                          "<sip:0612345678@a;cause=408>;index=1.1.1;mp=1.1"},
         {**forwarded, "redirecting": "390222222222", "redirection_counter": 2, "original_redirection_reason": 1,
          "redirection_reason": 2}),
    ]
    invites = []
    for headers, _ in cases:
        call, leg = core.invite(headers=headers), beta.expect_call()
        invites.append(leg.invite)
        refuse(call, leg)
    for decoded, (_, fields) in zip(decode(loopback.folder, *invites), cases):
        decoded.check(IAM, **fields)


def test_the_headers_say_what_the_iam_says(loopback, peers):
    core, beta = peers
    start(loopback, "beta")
    optional = {CALLING: number(BETA, indicators=RESTRICTED), REDIRECTING: number("390622222222", indicators=0x14),
                REDIRECTION_INFORMATION: bytes([0x13, 0x22]), ORIGINAL_CALLED: number("390611111111", indicators=0x10)}
    call = place(beta, CORE, BETA, iam(CORE, optional={**optional, **UUI_OCTETS}, category=9))
    leg = core.expect_call()
    invite = leg.invite
    assert uri_of(invite["P-Asserted-Identity"]) == f"sip:{BETA};cpc=operator@alfa.it;user=phone"
    assert (invite["Privacy"], uri_of(invite["From"])) == ("id", "sip:anonymous@anonymous.invalid")
    assert invite.values("History-Info") == [
        "<sip:+390611111111@alfa.it;user=phone>;index=1",
        "<sip:+390622222222@alfa.it;user=phone;cause=486?Privacy=history>;index=1.1;mp=1",
        f"<sip:{CORE}@alfa.it;user=phone;cause=408>;index=1.1.1;mp=1.1"]
    assert (invite["User-to-User"], invite["P-Early-Media"]) == (UUI, "supported")

    leg.reply(181, headers={"History-Info": f"<tel:{CORE}>;index=1, <sip:0299999999@a;cause=408>;index=1.1;mp=1"})
    diverting = call.expect(181)
    success = answer(call, leg, headers={"User-to-User": UUI})
    leg.request("BYE", headers={"User-to-User": UUI, "Reason": "Q.850;cause=41"})
    bye = call.expect("BYE")
    call.reply(200, isup(RELEASE_COMPLETE))
    assert leg.expect(200).body == b""

    acm, anm, rel = decode(loopback.folder, diverting, success, bye)
    acm.check(ACM, notification_indicator=0x7B, redirection_number="390299999999", call_diversion_information=0x12)
    anm.check(ANM, user_to_user_info="04:ab:cd")
    rel.check(REL, cause_indicator=41, user_to_user_info="04:ab:cd")


def test_backward_messages_become_headers_and_leave_nothing_to_the_next_call(loopback, peers):
    core, beta = peers
    start(loopback, "beta", changes={"threads": 1})
    call, leg = core.invite(), beta.expect_call()
    leg.reply(180, isup(message("060424", optional={REDIRECTION: number("390699999999", indicators=0x90)})))
    assert "+390699999999" in call.expect(180).values("History-Info")[-1]
    leg.reply(486, isup(release(17, UUI_OCTETS)))
    assert call.expect(486)["User-to-User"] == UUI

    call, leg = core.invite(), beta.expect_call()
    leg.reply(180, isup(bytes.fromhex("06042400")))
    assert not {"History-Info", "P-Early-Media", "User-to-User"} & {name for name, _ in call.expect(180).headers}
    leg.reply(183, [leg.sdp(8, 101), isup(bytes.fromhex("2c0300"))])
    assert call.expect(183)["P-Early-Media"] == "sendrecv"
    carry_audio(leg, call)
    leg.reply(180, isup(bytes.fromhex("2c01012c01e000")))
    assert call.expect(180)["Alert-Info"] == "<urn:alert:service:call-waiting>"
    refuse(call, leg)


def test_clearmode_is_64_kbit_s_unrestricted_both_ways(loopback, peers):
    core, beta = peers
    border = start(loopback, "beta")
    call, leg = connect(core, beta, offer=[97], answer=[97])
    hang_up(call, leg)
    setup = leg.invite

    call = beta.invite(CORE, BETA, lambda new: [new.sdp(97), isup(iam(CORE, BETA, medium=2))])
    leg = core.expect_call()
    assert leg.invite.media_lines == setup.media_lines == ["audio RTP/AVP 97"]
    leg.reply(200, leg.sdp(97))
    success = call.expect(200)
    call.ack()
    leg.expect("ACK")
    sent = call.rtp.send(call.rtp.packet(payload_type=97) for _ in range(3))
    assert leg.rtp.receive(3) == sent
    hang_up(call, leg)

    assert border.metric("varco_findings_total", rule="ITU-T Q.1912.5 7.1.1") == 0
    refuse(place(beta, CORE, BETA, iam(CORE, BETA, medium=2)), core.expect_call())
    border.wait_for_metric("varco_findings_total", 1, rule="ITU-T Q.1912.5 7.1.1")
    data_call, con = decode(loopback.folder, setup, success)
    data_call.check(IAM, transmission_medium_requirement=2, echo_control_device_indicator=0,
                    forw_call_interworking_indicator=0, **{"q931.information_transfer_capability": 8})
    con.check(CON, backw_call_echo_control_device_indicator=0, backw_call_interworking_indicator=0)


def test_a_core_with_national_isup_numbers(loopback, peers):
    core, beta = peers
    start(loopback, "core", config="national", changes={"peers.core.isup_numbers": "national"})
    cases = [(CORE, "0212345678", NATIONAL), ("+393613351110002", "3351110002", NATIONAL),
             ("+39C80201800200002", "800200002", SUBSCRIBER), ("+39C10550612345678", "C10550612345678", SUBSCRIBER)]
    invites = []
    for called, _, _ in cases:
        call, leg = beta.invite(called, "+33140000000" if invites else BETA), core.expect_call()
        invites.append(leg.invite)
        refuse(call, leg)
    decoded = decode(loopback.folder, *invites)
    for each, (_, digits, nature) in zip(decoded, cases):
        each.check(IAM, called=digits, called_party_nature_of_address_indicator=nature, inn_indicator=1)
    decoded[0].check(IAM, calling="0612345678", calling_party_nature_of_address_indicator=NATIONAL)
    decoded[1].check(IAM, calling="33140000000", calling_party_nature_of_address_indicator=INTERNATIONAL)


def test_a_caller_named_only_in_the_iam_reaches_the_emergency_centre_of_its_district(loopback, peers):
    core, beta = peers
    start(loopback, "core", config="national", changes={"peers.core.isup_numbers": "national"})
    hidden = {CALLING: number("0655511234", NATIONAL, RESTRICTED)}
    for called, routed in (("112", "+39C97061129201"), ("0612345678", BETA)):
        call, leg = place(core, called, None, iam(called, optional=hidden, nature=SUBSCRIBER)), beta.expect_call()
        assert leg.invite.uri == f"sip:{routed}@beta.it;user=phone"
        assert uri_of(leg.invite["P-Asserted-Identity"]) == "sip:+390655511234@alfa.it;user=phone"
        assert leg.invite["Privacy"] == "id"
        refuse(call, leg)


def test_an_identification_request_is_answered_before_and_after_the_answer(loopback, peers):
    core, beta = peers
    start(loopback, "beta")
    call, leg = core.invite(headers={"Privacy": "id"}), beta.expect_call()
    leg.reply(183, isup(IDENTIFY))
    early = leg.expect("INFO")
    leg.reply(200)
    answer(call, leg, ANSWER)
    leg.request("INFO", isup(IDENTIFY))
    leg.expect(200)
    late = leg.expect("INFO")
    leg.reply(200)
    hang_up(call, leg)

    assert core.unread() == []
    for irs in decode(loopback.folder, early, late):
        irs.check(IRS, mcid_response_indicators=1, calling="390212345678", address_presentation_restricted_indicator=1)


def test_an_identification_request_does_not_hide_a_changed_codec_from_the_caller(loopback, peers):
    core, beta = peers
    start(loopback, "beta")
    call, leg = core.invite(), beta.expect_call()
    leg.reply(183, [leg.sdp(8, 101), isup(RINGING)])
    call.expect(183)
    leg.request("UPDATE", leg.sdp(18, 101))
    leg.expect(200)
    leg.reply(183, isup(IDENTIFY))
    leg.expect("INFO")
    leg.reply(200)
    leg.reply(200, isup(ANSWER))
    assert b"RTP/AVP 18 101" in call.expect(200).body
    call.ack()
    leg.expect("ACK")
    hang_up(call, leg)


def test_hold_and_retrieval_are_notified_even_after_glare(loopback, peers):
    core, beta = peers
    start(loopback, "beta")
    call, leg = connect(core, beta)
    offers = []
    for direction, status, reverse in [("sendonly", 491, ""), ("sendonly", 200, "recvonly"),
                                       ("sendrecv", 200, "sendrecv")]:
        call.request("INVITE", call.sdp(8, 101, direction=direction))
        offers.append(leg.expect("INVITE"))
        leg.reply(status, leg.sdp(8, 101, direction=reverse) if reverse else None)
        assert call.expect(status).isup == b""
        if reverse:
            call.ack()
        leg.expect("ACK")
    carry_audio(call, leg)
    hang_up(call, leg)
    for cpg, notification in zip(decode(loopback.folder, *offers), (0x79, 0x79, 0x7A)):
        cpg.check(CPG, event_ind=2, notification_indicator=notification)


def test_a_suspended_call_outlives_its_silence_and_a_resumed_one_does_not(loopback, peers):
    core, beta = peers
    border = start(loopback, "beta", changes={"media.inactivity_s": 4})
    call, leg = connect(core, beta)
    leg.request("INFO", isup(SUSPEND))
    leg.expect(200)
    # A younger call, as silent but not suspended, shows that the time is up.
    for side in connect(core, beta):
        side.expect("BYE")
        side.reply(200)
    border.wait_for_metric("varco_calls_active", 1)
    assert core.unread() == []
    leg.request("INFO", isup(RESUME))
    leg.expect(200)
    carry_audio(call, leg)

    bye = leg.expect("BYE")
    assert call.expect("BYE").body == b""
    leg.reply(200, isup(RELEASE_COMPLETE))
    call.reply(200)
    decode(loopback.folder, bye)[0].check(REL, cause_indicator=bye.cause)


def test_the_log_and_a_trace_show_isup_in_words(loopback, peers):
    core, beta = peers
    border = start(loopback, "beta", changes={"log.level": "debug"})
    border.api("traces", {"peer": "beta"})

    def traced_call():
        refuse(place(beta, CORE, BETA), core.expect_call())
        return [each["id"] for each in border.api("traced-calls")["traced_calls"] if each["call"]]

    call_id = wait_until(traced_call, "a traced call")[0]
    wait_until(lambda: "cause: 17 (user busy)" in border.cli("trace", "show", call_id).stdout, "the REL in the trace")
    assert "called number: 390212345678 (international)" in border.cli("trace", "show", call_id).stdout
    border.wait_for_log(r"IAM: .*calling number: 390612345678 \(international, network provided\)")
    border.wait_for_log(r"REL: cause: 17 \(user busy\)")
