"""Places a few calls with speech from our core to another operator, and shows what the border made of them."""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

from lab import Border, Lab, LoopbackLab, Message, NamespaceLab, namespaces_refused, wait_until
from lab.hosts import MissingProgram
from lab.message import uri_of
from lab.scenario import Scenario, speech
from lab.sdp import audio_lines
from lab.sipp import Sipp

CALLS = {"0612345678": "geographic", "0212340002": "ported", "3351234567": "mobile", "800200123": "freephone",
         "112": "emergency"}
TALK_MS = 3000
PACKETS = "varco_media_packets_total"


def start_callee(lab: Lab) -> Sipp:
    scenario = Scenario().answer(audio_lines("[media_port]", 8, 101)).await_bye()
    return lab.sipp("beta", scenario.write(lab.folder / "callee.xml"), "-rtp_echo", "-trace_msg")


def start_caller(lab: Lab) -> Sipp:
    audio, numbers = lab.folder / "speech.alaw", lab.folder / "numbers.csv"
    audio.write_bytes(speech())
    numbers.write_text("".join(f"{line}\n" for line in ["SEQUENTIAL", *CALLS]))
    offer = audio_lines("[rtpstream_audio_port]", 8, 0, 9, 101)
    scenario = Scenario().call("sip:[field0]@[remote_ip]", "core.internal", offer).play(audio, TALK_MS).hang_up()
    return lab.sipp("core", scenario.write(lab.folder / "caller.xml"), "-inf", numbers, "-m", str(len(CALLS)),
                    "-r", "4", "-l", str(len(CALLS)), "-trace_msg")


def describe(invite: Message) -> dict[str, str]:
    codecs = [line.split()[1].partition("/")[0] for line in invite.sdp.splitlines() if line.startswith("a=rtpmap:")]
    return {"called": invite.uri, "calling": uri_of(invite["P-Asserted-Identity"]), "codecs": " ".join(codecs)}


def show_calls(caller: Sipp, callee: Sipp) -> None:
    sent, received = ([describe(message) for message in messages if message.start_line.startswith("INVITE")]
                      for messages in (caller.messages("sent"), callee.messages()))
    print(f"\n{'':12}{'from our core':48}to the other operator")
    for kind, before, after in zip(CALLS.values(), sent, received, strict=True):
        print(f"{kind:12}{before['called']:48}{after['called']}")
    for name, label in (("calling", "caller"), ("codecs", "codecs")):
        print(f"{label:12}{sent[0][name]:48}{received[0][name]}")


def show_media(border: Border) -> None:
    # Fifty packets a second each way; the margin is for a busy machine.
    wait_until(lambda: border.metric(PACKETS) > len(CALLS) * TALK_MS / 20, "the audio to be counted both ways")
    print()
    for labels, count in border.samples(PACKETS):
        if count:
            print(f"RTP packets relayed: {count:.0f}, engine: {labels['engine']}")


def run(lab: Lab) -> None:
    callee = start_callee(lab)
    border = lab.start("national")
    print(f"Varco is up with examples/national.json. Placing {len(CALLS)} calls with G.711 speech...", flush=True)
    caller = start_caller(lab)
    outcome = caller.wait()
    assert outcome.successful == len(CALLS), f"{outcome.failed} of {len(CALLS)} calls failed"
    show_calls(caller, callee)
    show_media(border)
    lab.finish()
    print(f"{outcome.successful} calls answered and released; no call or port is still held.")


def main() -> int:
    refused = namespaces_refused()
    print(f"Using loopback and sockets: {refused}." if refused else "Using three network namespaces and XDP.")
    with tempfile.TemporaryDirectory(prefix="varco-demo-") as folder:
        with closing((LoopbackLab if refused else NamespaceLab)(Path(folder))) as lab:
            try:
                run(lab)
            except (AssertionError, MissingProgram) as error:
                print(f"{lab.report()}\nThe demo failed: {error}", file=sys.stderr)
                return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
