"""A call between two real softphones."""

import array
import cmath
import math
import wave

from lab import wait_until

RATE = 8000
CONFIG = """
sip_listen {address}:5060
net_interface eth0
module_path /usr/lib/baresip/modules
module g711.so
module aufile.so
module aubridge.so
module sndfile.so
module_tmp account.so
module_app menu.so
audio_source aufile,{folder}/tone.wav
audio_player aubridge,nowhere
audio_alert aubridge,alert
snd_path {folder}
"""


def softphone(lab, who, account, hertz, *options):
    host, address = lab.place(who)
    folder = lab.folder / who
    folder.mkdir()
    (folder / "config").write_text(CONFIG.format(address=address, folder=folder))
    (folder / "accounts").write_text(f"{account};regint=0;answermode=auto;audio_codecs=PCMA\n")
    second = array.array("h", (int(10000 * math.sin(2 * math.pi * hertz * n / RATE)) for n in range(RATE)))
    with wave.open(str(folder / "tone.wav"), "wb") as tone:
        tone.setparams((1, 2, RATE, 0, "NONE", ""))
        tone.writeframes(second.tobytes() * 60)
    phone = lab.spawn(host, "baresip", "-4", "-f", folder, *options)
    wait_until(lambda: "baresip is ready" in phone.log(), f"{who}'s softphone")
    return phone


def heard(lab, who):
    """The samples that the softphone has decoded so far."""
    data = b"".join(path.read_bytes()[44:] for path in (lab.folder / who).glob("dump-*-dec.wav"))
    return array.array("h", data[:len(data) // 2 * 2])


def share_of_tone(samples, hertz):
    """The part of the energy at that frequency, taken packet by packet so that a late one does not matter."""
    frames = [samples[at:at + 160] for at in range(0, len(samples) - 159, 160)]
    at_tone = sum(abs(sum(sample * cmath.exp(-2j * math.pi * hertz * n / RATE) for n, sample in enumerate(frame))) ** 2
                  for frame in frames)
    return at_tone / 80 / sum(sample ** 2 for frame in frames for sample in frame)


def test_a_tone_crosses_both_ways(lab):
    softphone(lab, "beta", "<sip:+390612345678@beta.it>", 1000)
    border = lab.start(changes={"peers.core.keepalive_s": 0})
    caller = softphone(lab, "core", "<sip:0212345678@alfa.it>", 400, "-e", "/dial sip:0612345678@192.0.2.1")

    wait_until(lambda: all(len(heard(lab, who)) > 2 * RATE for who in ("core", "beta")), "two seconds of audio")
    caller.stop()
    assert share_of_tone(heard(lab, "core"), 1000) > 0.95
    assert share_of_tone(heard(lab, "beta"), 400) > 0.95
    border.wait_until_idle()
    wait_until(lambda: border.metric("varco_media_packets_total", engine="xdp-generic") >= 200, "XDP's count")
