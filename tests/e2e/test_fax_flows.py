"""The fax flows of ST 769 §7.7.2.1 between two SIPp peers. SIPp signals, and the test's sockets send the media."""

import random

import pytest

from lab import RtpPacket, wait_until
from lab.audio import from_alaw, share_at
from lab.rtp import Rtp
from lab.scenario import Scenario
from lab.sdp import audio_lines, t38_lines

BOTH, G729, G711, T38, REFUSED = (18, 8, 101), (18, 101), (8, 101), "t38", None
CNG_INDICATOR = bytes.fromhex("0000 01 02 0000")  # T.38 §9.1: sequence number, length, t30-indicator, no redundancy.

# The answer to the first offer; then each offer of the called side, which hears the fax tone, with its answer.
FLOWS = {
    "a_g729_to_t38": (G729, [(T38, T38)]),
    "a_g711_to_t38": (G711, [(T38, T38)]),
    "b_upspeed": (G729, [(G711, G711)]),
    "c_upspeed_then_t38": (G729, [(G711, G711), (T38, T38)]),
    "d_t38_refused_falls_back": (G711, [(T38, REFUSED), (G711, G711)]),
    "f_straight_to_g711": (G711, []),
}


class Terminal:
    def __init__(self, lab, who):
        self.lab, self.who = lab, who
        self.scenario = Scenario()
        # As on many gateways, fax has a port of its own.
        self.voice, self.fax = Rtp(*lab.place(who)), Rtp(*lab.place(who))
        lab.cleanup.callback(self.voice.close)
        lab.cleanup.callback(self.fax.close)

    def media(self, kind):
        if kind is REFUSED:
            return []
        return t38_lines(self.fax.local[1]) if kind == T38 else audio_lines(self.voice.local[1], *kind)

    def call(self):
        uri, domain = (("sip:0612345678@alfa.it", "alfa.it") if self.who == "core" else
                       ("sip:+390212340000@alfa.it;user=phone", "beta.it"))
        return self.scenario.call(uri, domain, self.media(BOTH))

    def start(self):
        self.sipp = self.lab.sipp(self.who, self.scenario.write(self.lab.folder / f"{self.who}.xml"), "-m", "1",
                                  "-trace_msg")

    def wait_for_acks(self, count):
        """Waits until so many INVITE transactions are over, whichever side began them."""
        wait_until(lambda: sum(message.method == "ACK" for direction in ("sent", "received")
                               for message in self.sipp.messages(direction)) == count, f"ACK {count} at {self.who}")

    def last_sdp(self, kind):
        """The latest SDP from the border that has this medium in use."""
        wanted = "image udptl t38" if kind == T38 else "audio RTP/AVP"
        return [message for message in self.sipp.messages()
                if any(line.startswith(wanted) for line in message.media_lines)][-1]

    def stream(self, kind):
        stream = self.fax if kind == T38 else self.voice
        stream.remote = self.last_sdp(kind).media_endpoint
        return stream


def packets(stream, kind):
    if kind == T38:
        return [number.to_bytes(2) + b"\x28" + random.randbytes(40) + b"\0\0" for number in range(5)]
    return [stream.packet(random.randbytes(20 if kind == G729 else 160), kind[0]) for _ in range(5)]


def exchange(one, other, kind):
    for sender, receiver in ((one, other), (other, one)):
        sent = sender.stream(kind).send(packets(sender.stream(kind), kind))
        assert receiver.stream(kind).receive(len(sent)) == sent


def finish(*terminals):
    for terminal in terminals:
        outcome = terminal.sipp.wait()
        assert (outcome.successful, outcome.failed) == (1, 0)


# Without probes, nothing but media can raise the counts, and SIPp's silence before it starts does no harm.
QUIET = {"peers.core.keepalive_s": 0, "peers.beta.keepalive_s": 0}


@pytest.mark.parametrize("sides", [("core", "beta"), ("beta", "core")], ids="_calls_".join)
@pytest.mark.parametrize("flow", FLOWS)
def test_flow_crosses_in_xdp(lab, flow, sides):
    in_use, changes = FLOWS[flow]
    caller, callee = (Terminal(lab, who) for who in sides)
    caller.call()
    callee.scenario.answer(callee.media(in_use))
    for offer, answer in changes:
        callee.scenario.await_cue().reinvite(callee.media(offer), 200 if answer else 488)
        caller.scenario.answer_reinvite(caller.media(answer))
    caller.scenario.await_cue().hang_up()
    callee.scenario.await_bye()

    border = lab.start(changes=QUIET)
    callee.start()
    caller.start()
    for phase, (_, answer) in enumerate([(BOTH, in_use), *changes], start=1):
        caller.wait_for_acks(phase)
        callee.wait_for_acks(phase)
        in_use = answer or in_use
        exchange(caller, callee, in_use)
        border.wait_for_metric("varco_media_packets_total", 10 * phase, engine="xdp-generic")
        (callee if phase <= len(changes) else caller).sipp.cue()
    finish(caller, callee)


def start_call(lab, beta, core, settings):
    border = lab.start(changes={**QUIET, **{f"peers.core.{key}": value for key, value in settings.items()}})
    core.start()
    beta.start()
    core.wait_for_acks(1)
    return border


@pytest.mark.parametrize("voice", [G711, G729], ids=["g711", "g729"])
def test_flow_e_t38_ends_at_the_gateway_and_the_core_gets_g711(lab, voice):
    beta, core = Terminal(lab, "beta"), Terminal(lab, "core")
    beta.call().await_cue().reinvite(beta.media(T38)).await_cue().hang_up()
    core.scenario.answer(core.media(voice))
    if voice == G729:
        core.scenario.answer_reinvite(core.media(G711))
    core.scenario.await_bye()

    start_call(lab, beta, core, {"fax": "gateway"})
    exchange(beta, core, voice)
    beta.sipp.cue()
    beta.wait_for_acks(2)

    beta.stream(T38).send([CNG_INDICATOR])

    def hears_the_calling_tone():
        packets = [RtpPacket.parse(data) for data in core.voice.receive(5)]
        assert {packet.payload_type for packet in packets} == {8}
        audio = from_alaw(b"".join(packet.payload for packet in packets))
        return share_at(1100, audio) > 0.9

    assert any(hears_the_calling_tone() for _ in range(100))
    beta.sipp.cue()
    finish(beta, core)


def test_flow_e_by_fallback_the_border_refuses_t38_for_the_core(lab):
    beta, core = Terminal(lab, "beta"), Terminal(lab, "core")
    beta.call().reinvite(beta.media(T38), 488).await_cue().reinvite(beta.media(G711)).await_cue().hang_up()
    core.scenario.answer(core.media(G729)).answer_reinvite(core.media(G711)).await_bye()

    border = start_call(lab, beta, core, {"fax": "fallback"})
    for acks, codec in ((1, G729), (2, G711)):
        core.wait_for_acks(acks)
        beta.wait_for_acks(acks + 1)
        exchange(beta, core, codec)
        border.wait_for_metric("varco_media_packets_total", 10 * acks, engine="xdp-generic")
        beta.sipp.cue()
    finish(beta, core)


# The port of the operator's audio line, if it has one; the core's setting; whether the core gets an audio line.
@pytest.mark.parametrize("port, setting, two_lines", [
    (0, "as-offered", True), (4000, "as-offered", True), (0, "image", False), (None, "audio-and-image", True)])
def test_t38_has_one_or_two_m_lines_on_either_side(lab, port, setting, two_lines):
    beta, core = Terminal(lab, "beta"), Terminal(lab, "core")
    audio = [] if port is None else [f"m=audio {port} RTP/AVP 8"]
    beta.call().await_cue().reinvite([*audio, *beta.media(T38)]).await_cue().hang_up()
    core.scenario.answer(core.media(G711))
    core.scenario.answer_reinvite(["m=audio 0 RTP/AVP 8"] * two_lines + core.media(T38)).await_bye()

    border = start_call(lab, beta, core, {"fax_lines": setting})
    beta.sipp.cue()
    for terminal, has_audio in ((core, two_lines), (beta, bool(audio))):
        terminal.wait_for_acks(2)
        assert terminal.last_sdp(T38).media_lines == ["audio 0 RTP/AVP 8"] * has_audio + ["image udptl t38"]
    exchange(beta, core, T38)
    border.wait_for_metric("varco_media_packets_total", 10, engine="xdp-generic")
    beta.sipp.cue()
    finish(beta, core)
