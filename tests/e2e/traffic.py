"""Calls with known outcomes from the core to beta, for the tests of what an operator sees."""

from lab import carry_audio, connect, hang_up, isup

ACM, ANM, REL = map(bytes.fromhex, ("06 1614 00", "09 00", "0c 02 00 02 8090"))


def answered_call(core, beta, called="0612345678", packets=10):
    call, leg = connect(core, beta, called)
    carry_audio(call, leg, packets)
    hang_up(call, leg)
    return call, leg


def unanswered_call(core, beta, status, called="0612345678"):
    call = core.invite(called)
    leg = beta.expect_call()
    leg.reply(180)
    call.expect(180)
    leg.reply(status)
    call.expect(status)
    return call


def malformed_call(beta, called="0212345678", headers=None):
    """From another operator a number must be global, so this breaks ST 769 A.1.2."""
    call = beta.invite(called, "+390612345678", headers=headers)
    call.expect(484)
    return call


def mixed_calls(core, beta):
    """Four calls to beta: answered, answered, busy and failed. One from it, refused."""
    answered_call(core, beta)
    answered_call(core, beta)
    unanswered_call(core, beta, 486)
    unanswered_call(core, beta, 502)
    malformed_call(beta)


def sip_i_call(core, beta):
    """From the core to a beta that speaks SIP-I and hangs up."""
    call = core.invite()
    leg = beta.expect_call()
    leg.reply(180, isup(ACM))
    call.expect(180)
    leg.reply(200, [leg.sdp(8, 101), isup(ANM)])
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    leg.request("BYE", isup(REL))
    call.expect("BYE")
    call.reply(200)
    leg.expect(200)
    return call, leg
