"""OPTIONS between borders, in both directions (ST 769 §7.7.1)."""

import pytest

from lab import connect, hang_up, wait_until
from lab.message import uri_of


def probes(peer):
    return [message for message in peer.received if message.method == "OPTIONS" and not message.status]


def test_our_probe_names_both_operators_and_any_answer_means_in_service(loopback):
    beta = loopback.peer("beta")
    beta.options_status = 483
    border = loopback.start(changes={"peers.beta.keepalive_s": 1})
    wait_until(lambda: len({probe["Via"] for probe in probes(beta)}) >= 2, "two probes")

    probe = probes(beta)[0]
    assert probe["Max-Forwards"] == "0"
    assert probe.uri == uri_of(probe["To"]) == f"sip:beta@{beta.local[0]}"
    assert uri_of(probe["From"]) == f"sip:alfa@{beta.border[0]}"
    assert border.metric("varco_peer_up", peer="beta") == 1


@pytest.mark.parametrize("options_200, max_forwards, status", [(False, "0", 483), (False, "70", 200), (True, "0", 200)])
def test_a_probe_is_answered_here_and_not_forwarded(loopback, options_200, max_forwards, status):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    loopback.start(changes={"peers.beta.options_200": options_200, "peers.core.keepalive_s": 0})
    beta.options({"Max-Forwards": max_forwards}).expect(status)
    hang_up(*connect(core, beta))
    assert probes(core) == []


def test_a_silent_peer_gets_no_calls_until_it_answers_again(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    beta.options_status = None
    border = loopback.start(changes={"peers.beta.keepalive_s": 1})
    border.wait_for_metric("varco_peer_up", 0, timeout=60, peer="beta")
    refusal = core.take(lambda message: message.status >= 200, f"the end of {core.invite().call_id}")
    assert refusal.status in (480, 500, 503) and refusal.cause
    assert [message for message in beta.received if message.method == "INVITE"] == []

    beta.options_status = 200
    border.wait_for_metric("varco_peer_up", 1, timeout=60, peer="beta")
    hang_up(*connect(core, beta))
