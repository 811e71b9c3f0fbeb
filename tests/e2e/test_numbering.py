"""The numbering plan through `varco route` and over the wire, with examples/national.json."""

import csv
import json
from collections import Counter
from pathlib import Path

import pytest

from lab import carry_audio, connect, example, hang_up
from lab.message import uri_of

LINES = Path(__file__).with_name("vectors.tsv").read_text().splitlines()
VECTORS = list(csv.DictReader((line for line in LINES if not line.startswith("#")), delimiter="\t"))
NATIONAL = example("national")
DOMAINS = {name: NATIONAL["operators"][peer["operator"]]["domain"] for name, peer in NATIONAL["peers"].items()}


def request_uri(row):
    return f"sip:{row['result']}@{DOMAINS[row['peer']]};user=phone"


def identity(row):
    caller = row["calling"]
    return None if caller == "-" else f"sip:{caller if caller[0] == '+' else '+39' + caller}@alfa.it;user=phone"


def explain(border, row):
    caller = [] if row["calling"] == "-" else ["--calling", row["calling"]]
    return json.loads(border.cli("route", "--json", "--from", row["from"], "--called", row["called"], *caller).stdout)


@pytest.fixture
def peers(loopback):
    return {name: loopback.peer(name) for name in DOMAINS}


def test_every_vector_holds_through_varco_route(loopback):
    border = loopback.configure("national").import_example_lists()
    assert len(VECTORS) == 68
    for row in VECTORS:
        got = explain(border, row)
        assert got["rule"] and all(step["rule"] and step["text"] for step in got["steps"]), row
        if row["peer"] == "reject":
            assert (got["action"], f"{got['status']}/{got['cause']}") == ("reject", row["result"]), row
            assert got["reason"], row
        else:
            assert (got["action"], got.get("peer")) == ("forward", row["peer"]), row
            assert (got["request_uri"], got["asserted_identity"]) == (request_uri(row), identity(row)), row


def test_every_vector_holds_over_the_wire_and_refusals_are_counted_by_peer_and_rule(loopback, peers):
    border = loopback.start("national")
    refusals = Counter()
    for row in VECTORS:
        caller, calling = peers[row["from"]], None if row["calling"] == "-" else row["calling"]
        if row["peer"] == "reject":
            status, cause = map(int, row["result"].split("/"))
            assert caller.invite(row["called"], calling).expect(status).cause == cause, row
            refusals[row["from"], explain(border, row)["rule"]] += 1
            continue
        call, leg = connect(caller, peers[row["peer"]], row["called"], calling)
        assert leg.invite.uri == uri_of(leg.invite["To"]) == request_uri(row), row
        if calling:
            assert uri_of(leg.invite["P-Asserted-Identity"]) == uri_of(leg.invite["From"]) == identity(row), row
        hang_up(call, leg)

    assert [peer.unread() for peer in peers.values()] == [[]] * 4
    assert {rule for _, rule in refusals} >= {f"ST 769 A.{part}" for part in ("1.1", "1.2", "2.1", "2.2")}
    border.wait_for_metric("varco_rejections_total", refusals.total())
    for (peer, rule), count in refusals.items():
        assert border.metric("varco_rejections_total", peer=peer, rule=rule) == count


def test_a_loop_gets_482_and_a_formal_slip_is_only_counted(loopback, peers):
    border = loopback.start("national")
    assert peers["gamma"].invite("+390288801234", "+390612349999").expect(482).cause == 25
    hang_up(*connect(peers["beta"], peers["core"], "sip:+39c80201800100123@alfa.it", "+390612349999"))
    for rule in ("ST 769 7.3.1", "ST 769 6.1.1"):
        border.wait_for_metric("varco_findings_total", 1, peer="beta", rule=rule)


def test_emergency_calls_cross_without_a_caller_and_past_a_limit(loopback, peers):
    core, beta = peers["core"], peers["beta"]
    loopback.start("national", {"peers.core.max_calls": 1, "peers.beta.max_calls": 1})
    ordinary = connect(core, beta)
    core.invite().expect(503)
    for called, number in [("118", "C97021189201"), ("urn:service:sos", "C97021129201"),
                           ("urn:service:sos.marine", "C970215309201"), ("urn:service:sos.ecall", "C96021120201"),
                           ("urn:service:sos.country-specific.it.maltrattamento_minori", "C9902114")]:
        call, leg = connect(core, beta, called, None)
        assert leg.invite.uri == uri_of(leg.invite["To"]) == f"sip:+39{number}@beta.it;user=phone"
        carry_audio(call, leg)
        hang_up(leg, call)
    hang_up(*ordinary)


def test_an_emergency_call_takes_the_default_route_when_its_network_fails(loopback, peers):
    loopback.start("national", {"default_route": ["gamma"]})
    call = peers["core"].invite("112", "0655511234")
    peers["beta"].expect_call().reply(503)
    leg = peers["gamma"].expect_call()
    assert leg.invite.uri == "sip:+39C97061129201@gamma.it;user=phone"
    leg.reply(200, leg.sdp(8, 101))
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    hang_up(call, leg)


def test_a_transit_call_is_routed_to_a_peer_of_its_own_profile_first(loopback):
    border = loopback.configure("national", {"peers.gamma.profile": "sip-i", "operators.world.international": False,
                                             "operators.world.op_id": "205", "peers.world.profile": "sip-i",
                                             "default_route": ["beta", "world"]}).import_example_lists()
    got = explain(border, {"from": "gamma", "called": "+390299901234", "calling": "+390612349999"})
    assert [target["peer"] for target in got["targets"]] == ["world", "beta"]


def test_route_explains_in_words_and_names_a_wrong_peer(loopback):
    border = loopback.configure("national")
    question = ["--called", "0212340001", "--calling", "0212345678"]
    assert "No number lists were imported" in border.cli("route", "--from", "core", *question).stdout
    lines = border.import_example_lists().cli("route", "--from", "core", *question).stdout.splitlines()
    assert any("ST 769 6.2.1" in line and "0212340001 is ported to gamma (203)" in line for line in lines)
    assert "Forward to gamma as geographic (ST 769 6.1.7)" in lines
    wrong = border.cli("route", "--from", "omega", *question, check=False)
    assert wrong.returncode == 1 and 'no peer "omega"; the peers are core, beta' in wrong.stderr
