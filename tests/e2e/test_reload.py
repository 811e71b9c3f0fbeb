"""Reload and drain, with calls up."""

import pytest

from lab import Border, carry_audio, connect, hang_up, wait_until
from lab.border import binary

GAMMA = {"operators.gamma": {"domain": "gamma.it", "op_id": "203"},
         "peers.gamma": {"operator": "gamma", "interface": "outside", "addresses": ["198.51.100.3:5060"]}}
GAMMA_FOR_BETA = {**GAMMA, "peers.beta": None, "default_route": ["gamma"]}


def reload(border):
    return border.http("/api/v1/reload", "POST", b"{}", {"Content-Type": "application/json"})


@pytest.mark.parametrize("ask", [Border.sighup, lambda border: border.cli("reload"), reload],
                         ids=["signal", "command", "api"])
def test_a_reload_sends_new_calls_the_new_way_and_leaves_the_old_ones(loopback, ask):
    core, beta, gamma = loopback.peer("core"), loopback.peer("beta"), loopback.peer("gamma")
    border = loopback.start("minimal", {"threads": 3})
    before = connect(core, beta)
    ringing = core.invite()
    ringing_leg = beta.expect_call()

    loopback.configure("minimal", {"threads": 3, **GAMMA, "default_route": ["gamma"]})
    ask(border)
    border.wait_for_log("configuration reloaded")
    for _ in range(6):
        hang_up(*connect(core, gamma))

    ringing_leg.reply(486)
    ringing.expect(486)
    carry_audio(*before)
    hang_up(*before)


@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_removed_peer_keeps_its_calls_and_gets_no_new_one(lab, transport):
    core, beta, gamma = lab.peer("core"), lab.peer("beta", transport=transport), lab.peer("gamma")
    border = lab.start("minimal", {"peers.beta.transport": transport})
    call, leg = connect(core, beta)

    lab.configure("minimal", GAMMA_FOR_BETA)
    assert reload(border).status == 200
    assert [peer["name"] for peer in border.api("peers")["peers"]] == ["core", "gamma"]
    hang_up(*connect(core, gamma))
    carry_audio(call, leg, count=75)  # Long enough for the checks of sources and connections to come round.
    unanswered = beta.invite("+390212345678", "+390612345678")
    hang_up(leg, call)
    assert not [message for message in beta.received if message["Call-ID"] == unanswered.call_id]
    assert not core.unread()


def test_a_bad_file_leaves_the_old_configuration_running_and_says_why(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()

    border.config_path.write_text(border.config_path.read_text()[:200])
    border.sighup()
    border.wait_for_log("reload refused")
    assert border.metric("varco_config_last_reload_successful") == 0

    loopback.configure("minimal", {"peers.beta.max_calls": 0, "peers.beta.keepalive": 5})
    answer = reload(border)
    assert answer.status >= 400
    assert 'peers.beta.keepalive: unknown key. Fix: did you mean "keepalive_s"?' in answer.json()["errors"][0]
    assert answer.json()["errors"][0] in border.api("status")["problems"][0]

    border.config_path.unlink()
    assert "No such file" in reload(border).json()["errors"][0]
    hang_up(*connect(core, beta))

    loopback.configure()
    assert reload(border).status == 200
    assert border.metric("varco_config_last_reload_successful") == 1


def test_keys_that_need_a_restart_are_named_and_the_rest_applies(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"threads": 1})
    loopback.configure("minimal", {"threads": 2, "interfaces.outside.sip_port": 5070, "peers.beta.max_calls": 1})
    for _ in range(2):
        assert reload(border).json()["need_restart"] == ["interfaces.outside.sip_port", "threads"]
    border.wait_for_log(r"restart needed.*interfaces\.outside\.sip_port, threads")

    call, leg = connect(core, beta)
    assert leg.invite.source[1] == 5060
    core.invite().expect(503)
    hang_up(call, leg)


def test_a_new_limit_counts_the_calls_that_are_up(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    calls = [connect(core, beta) for _ in range(2)]
    loopback.configure("minimal", {"peers.beta.max_calls": 1})
    reload(border)
    for call in calls:
        core.invite().expect(503)
        hang_up(*call)
    border.wait_for_metric("varco_admitted_calls", 0)
    hang_up(*connect(core, beta))


def test_no_call_fails_while_reloads_keep_coming(loopback):
    loopback.sipp("beta", "callee.xml")
    keys = {"threads": 2, "overload.queue_delay_ms": 0}
    border = loopback.start("minimal", keys)
    caller = loopback.sipp("core", "caller.xml", "-s", "0612345678", "-m", "200", "-r", "100", "-d", "100")
    variants = [keys, {**keys, **GAMMA}]

    def reload_until_done():
        variants.reverse()
        loopback.configure("minimal", variants[0])
        assert reload(border).status == 200
        return caller.process.status is not None

    wait_until(reload_until_done, "SIPp to finish", 60)
    assert caller.wait().successful == 200


def test_draining_refuses_all_but_emergency_calls_and_can_be_undone(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    call, leg = connect(core, beta)

    drain = loopback.spawn(border.host, binary(), "drain", "--config", border.config_path)
    wait_until(lambda: "Active calls: 1" in drain.log(), "the command to report")
    assert border.http("/readyz").status == 503
    assert core.invite().expect(503).cause == 41
    hang_up(*connect(core, beta, "112"))
    carry_audio(call, leg)
    assert drain.status is None
    hang_up(call, leg)
    assert drain.wait() == 0
    border.wait_for_log("drained")

    border.cli("drain", "--cancel")
    hang_up(*connect(core, beta))


def test_sigterm_does_not_wait_for_calls(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta", transport="tcp")
    border = loopback.start("minimal", {"threads": 4, "peers.beta.transport": "tcp"})
    connect(core, beta)
    core.invite()
    beta.expect_call()
    border.stop()
    assert "stopping" in border.log()
