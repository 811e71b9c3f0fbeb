"""SIP-I on both sides, through the real binary: what no policy touches stays byte for byte."""

import csv
import time

import pytest

from lab import Part, carry_audio, hang_up, isup
from sip_i import (ANM, ANSWER, BETA, CALLING, CONNECTED, CORE, CPG, GAMMA, IAM, IDENTIFY, INTERNATIONAL, NATIONAL,
                   ORIGINAL_CALLED, REDIRECTING, REDIRECTION_INFORMATION, RELEASE_COMPLETE, RESTRICTED, RESUME, RINGING,
                   SUBSCRIBER, SUSPEND, answer, decode, iam, message, number, place, refuse, release, start)

# Unknown parameters, which hold what a text parser would trip over.
AWKWARD = {0xF5: b"\0\n\r\n\r\n--\0\r", 0xDF: b"\n"}


def info(sender, receiver, content):
    """Returns the ISUP that arrived."""
    sender.request("INFO", isup(content))
    arrived = receiver.expect("INFO").isup
    receiver.reply(200)
    sender.expect(200, to="INFO")
    return arrived


@pytest.mark.parametrize("transport", ["udp", "tcp"])
@pytest.mark.parametrize("origin, calling", [("gamma", GAMMA), ("core", CORE)])
def test_a_call_between_sip_i_peers_keeps_every_byte_of_its_isup(lab, origin, calling, transport):
    """In transit, and from our core, whose address is shorter than the relay's."""
    caller, beta = lab.peer(origin, transport=transport), lab.peer("beta", transport=transport)
    border = start(lab, origin, "beta", config="national",
                   changes={f"peers.{origin}.transport": transport, "peers.beta.transport": transport})
    diverted = message("060424", optional={0x0C: number("390699999999", indicators=0x90)})
    for acm in (diverted, bytes.fromhex("06042400")):
        setup = Part("application/isup;version=itu-t92+;base=itu-t92+", iam(BETA, calling, AWKWARD),
                     "signal;handling=optional")
        call = caller.invite(BETA, calling, lambda new: [new.sdp(8, 18, 101), setup])
        leg = beta.expect_call()
        assert (leg.invite.transport, leg.invite.parts[1]) == (transport, setup)
        assert leg.invite.media_endpoint[0] == lab.facing("beta")[0]
        assert int(leg.invite["Content-Length"]) == len(leg.invite.body)

        leg.reply(183, [leg.sdp(8, 101), isup(acm)])
        early = call.expect(183)
        assert (early.isup, "History-Info" in early) == (acm, acm == diverted)
        leg.reply(180, isup(alerting := message("2c01", optional=AWKWARD)))
        assert call.expect(180).isup == alerting
        assert answer(call, leg, anm := message("09", optional=AWKWARD)).isup == anm
        carry_audio(call, leg)

        call.request("BYE", isup(release(16, AWKWARD)))
        assert leg.expect("BYE").isup == release(16, AWKWARD)
        leg.reply(200, isup(RELEASE_COMPLETE))
        assert call.expect(200, to="BYE").isup == RELEASE_COMPLETE
    assert border.metric("varco_findings_total") == 0


def test_an_invite_on_tcp_is_framed_by_its_length_alone(loopback):
    core, beta = loopback.peer("core", transport="tcp"), loopback.peer("beta", transport="tcp")
    start(loopback, "core", "beta", changes={"peers.core.transport": "tcp", "peers.beta.transport": "tcp"})
    setup = iam(CORE, BETA, AWKWARD)
    for way in ("whole", "split", "followed", "preceded"):
        held = []
        beta.send = lambda request: held.append(request.raw)
        call, probe = place(beta, CORE, BETA, setup), beta.options()
        del beta.send
        invite, options = held
        cut = invite.index(AWKWARD[0xF5]) + 4
        for write in {"whole": [invite], "split": [invite[:cut], invite[cut:]], "followed": [invite + options],
                      "preceded": [b"\r\n\r\n" + invite]}[way]:
            beta.send(write)
            time.sleep(0.05)
        leg = core.expect_call()
        assert leg.invite.isup == setup, way
        if way == "followed":
            probe.expect(200)
        answer(call, leg, ANSWER)
        hang_up(call, leg)


@pytest.fixture
def peers(loopback):
    return loopback.peer("core"), loopback.peer("beta")


def test_every_message_of_the_corpus_crosses_exactly(loopback, peers, corpus):
    core, beta = peers
    start(loopback, "core", "beta")
    with (corpus / "isup/isup.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    assert len(rows) >= 15
    for row in rows:
        content, kind = bytes.fromhex(row["hex"]), row["type"]
        call = place(core, "+79000000000", "+79000000000", content) if kind == "IAM" else place(core, BETA, CORE)
        leg = beta.expect_call()
        if kind in ("ACM", "CPG"):
            leg.reply(183, isup(content))
            arrived = call.expect(183).isup
        success = answer(call, leg, content if kind == "ANM" else ANSWER)
        if kind in ("CFN", "RLC"):
            arrived = info(leg, call, content)
        call.request("BYE", isup(content if kind == "REL" else release(16)))
        bye = leg.expect("BYE")
        leg.reply(200)
        call.expect(200, to="BYE")
        if kind == "IAM":
            # Its redirecting and original called numbers are national, and ST 769 §6.1.1 wants them international.
            national, international = number("9000000000", NATIONAL, 0x10), number("399000000000", indicators=0x10)
            content = content.replace(b"\7" + national, b"\10" + international)
        if kind in (carriers := {"IAM": leg.invite, "ANM": success, "REL": bye}):
            arrived = carriers[kind].isup
        assert arrived.hex() == content.hex(), row["name"]


def test_mid_call_messages_cross_both_ways(loopback, peers):
    core, beta = peers
    start(loopback, "core", "beta")
    call, leg = place(core, BETA, CORE), beta.expect_call()
    leg.reply(183, isup(IDENTIFY))
    assert call.expect(183).isup == IDENTIFY
    identified = message("37", optional={0x3C: b"\1", 0x1E: b"\x34\x12", 0xE2: b"RM-0042"})
    assert info(call, leg, identified) == identified
    answer(call, leg, ANSWER)

    confusion, facility, offering, unknown = map(bytes.fromhex, ("2f02000384e3f4", "1ff100", "e0", "e5000a0d"))
    for content in (SUSPEND, RESUME, IDENTIFY, identified, confusion, facility, offering, unknown):
        assert info(call, leg, content) == info(leg, call, content) == content

    # The border answers an offer that changes nothing, but its ISUP has to go on.
    conference = bytes.fromhex("2c02012c01c200")
    for offer in ([], [call.sdp(8, 18, 101)]):
        call.request("UPDATE", [*offer, isup(conference)])
        call.expect(200, to="UPDATE")
        request = beta.take(lambda m: m.method in ("INFO", "UPDATE") and not m.status, "the CPG")
        assert request.isup == conference
        beta.respond(request, 200, leg.sdp(8, 101) if request.sdp else None)
    hang_up(call, leg)


def test_a_number_that_policy_changes_is_changed_in_isup_too(loopback, peers):
    core, beta = peers
    gamma = loopback.peer("gamma")
    start(loopback, "core", "beta", "gamma", config="national")
    cases = [(beta, "+390212340001", gamma, "39C600288800212340001"), (beta, "+39C600612340001", core, "390612340001"),
             (core, "+393351234567", beta, "393623351234567"), (core, "+39800200123", beta, "39C80202800200123"),
             (core, "+39112", beta, "39C97021129201")]
    invites = []
    for caller, called, callee, routed in cases:
        calling = CORE if caller is core else BETA
        call, leg = place(caller, called, calling, iam(called, calling, AWKWARD)), callee.expect_call()
        assert leg.invite.uri.startswith(f"sip:+{routed}@")
        assert leg.invite.isup == iam(routed, calling, AWKWARD)
        invites.append(leg.invite)
        refuse(call, leg)
    for decoded, (*_, routed) in zip(decode(loopback.folder, *invites), cases):
        decoded.check(IAM, called=routed, called_party_nature_of_address_indicator=INTERNATIONAL)


def test_each_peer_gets_numbers_in_its_own_form(loopback, peers):
    core, beta = peers
    border = start(loopback, "core", "beta", config="national", changes={"peers.core.isup_numbers": "national"})

    def forwarded(prefix, nature):
        return {CALLING: number(prefix + "0212345678", nature), REDIRECTION_INFORMATION: b"\x33\x32",
                REDIRECTING: number(prefix + "0222222222", nature, 0x10),
                ORIGINAL_CALLED: number(prefix + "0211111111", nature, 0x10)}

    call = place(core, "800200123", "0212345678", iam("800200123", "", forwarded("", NATIONAL), nature=SUBSCRIBER))
    leg = beta.expect_call()
    assert leg.invite.isup == iam("39C80202800200123", "", forwarded("39", INTERNATIONAL))
    success = answer(call, leg, message("09", optional={CONNECTED: number(BETA)}))
    assert success.isup == message("09", optional={CONNECTED: number("0612345678", NATIONAL)})
    hang_up(call, leg)
    assert border.metric("varco_findings_total") == 0


def test_where_isup_and_sip_disagree_sip_wins_and_it_is_counted(loopback, peers):
    core, beta = peers
    border = start(loopback, "core", "beta")
    call = place(beta, CORE, BETA, iam("+390200000000", "+390600000000"), {"Privacy": "id"})
    leg = core.expect_call()
    assert leg.invite.isup == iam(CORE, optional={CALLING: number(BETA, indicators=RESTRICTED)})
    refuse(call, leg)
    border.wait_for_metric("varco_findings_total", 2, peer="beta", rule="ST 769 6.1.1")


def test_national_codes_cross_only_as_agreed(loopback, peers):
    core, beta = peers
    start(loopback, "core", "beta", changes={"peers.beta.isup_national_codes": ["0xE2"]})
    call, leg = place(core, BETA, CORE, iam(BETA, CORE, {**AWKWARD, 0xE2: b"MI"})), beta.expect_call()
    assert leg.invite.isup == iam(BETA, CORE, {0xDF: b"\n", 0xE2: b"MI"})
    answer(call, leg, ANSWER)
    call.request("INFO", isup(b"\xe0"))
    call.expect(200, to="INFO")
    assert info(leg, call, b"\xe0") == b"\xe0"
    hang_up(call, leg)
    assert beta.unread() == []


def test_after_a_failover_the_caller_gets_no_second_acm(loopback, peers):
    core, beta = peers
    spare = loopback.peer("198.51.100.12")
    start(loopback, "core", "beta", changes={"peers.beta.addresses": ["198.51.100.2:5060", "198.51.100.12:5060"]})
    call, first = place(core, BETA, CORE), beta.expect_call()
    first.reply(183, isup(bytes.fromhex("06121400")))
    call.expect(183)
    first.reply(503, isup(release(34)))
    leg = spare.expect_call()
    assert leg.invite.isup == first.invite.isup
    leg.reply(180, isup(RINGING))
    ringing = call.expect(180)
    success = answer(call, leg, bytes.fromhex("07161400"))
    hang_up(call, leg)
    cpg, anm = decode(loopback.folder, ringing, success)
    cpg.check(CPG, event_ind=1, called_partys_status_indicator=1)
    anm.check(ANM, charge_indicator=2)


def test_a_foreign_carrier_neither_learns_a_restricted_number_nor_shows_an_italian_one(loopback):
    core, world = loopback.peer("core"), loopback.peer("world")
    start(loopback, "core", "world", config="national")
    abroad = "+442079460000"
    call = place(core, abroad, CORE, iam(abroad, optional={CALLING: number(CORE, indicators=RESTRICTED)}))
    leg = world.expect_call()
    assert leg.invite.isup == iam(abroad)
    assert CORE not in str(leg.invite)
    refuse(call, leg)

    assert place(world, CORE, None, iam(CORE, BETA)).expect(403).cause == 21
    call, leg = place(world, CORE, abroad, iam(CORE, BETA)), core.expect_call()
    assert leg.invite.isup == iam(CORE, abroad)
    refuse(call, leg)
