"""Takes the pictures in docs/ of a border under three minutes of varied calls. Run it as root."""

import itertools
import math
import random
import tempfile
import time
from pathlib import Path

from browser import chromium
from lab import ROOT, NamespaceLab, connect, hang_up
from traffic import malformed_call, sip_i_call, unanswered_call

CHANGES = {"peers.beta.profile": "sip-i", "peers.beta.max_calls": 60, "peers.gamma.max_calls": 30,
           "peers.world.max_cps": 20, "peers.gamma.addresses": ["198.51.100.3:5060", "198.51.100.13:5060"]}
NUMBERS = {"beta": "061234", "gamma": "028880", "world": "004420794"}


def place_calls(peers, seconds):
    chance, core, calls, start = random.Random(769), peers["core"], [], time.monotonic()
    for tick in itertools.count():
        elapsed = time.monotonic() - start
        if elapsed > seconds:
            return
        for _, *dialogs in calls:
            for dialog in dialogs:
                packet = dialog.rtp.packet()
                if chance.random() > 0.004 * (1 + math.sin(elapsed / 20)):
                    dialog.rtp.send([packet])
        if calls and calls[0][0] < elapsed:
            hang_up(*calls.pop(0)[1:])
        if chance.random() < 0.08 + 0.03 * math.sin(elapsed / 15):
            name, luck = chance.choices(list(NUMBERS), (6, 3, 1))[0], chance.random()
            called = NUMBERS[name] + str(chance.randrange(1000, 9999))
            if luck < 0.72:
                inward = name == "gamma" and luck < 0.4
                way = (peers[name], core, "+390212345678", f"+39{called}") if inward else (core, peers[name], called)
                calls.append((elapsed + chance.uniform(4, 12), *connect(*way)))
                calls.sort(key=lambda call: call[0])
            elif luck < 0.98:
                unanswered_call(core, peers[name], 486, called)
            else:
                malformed_call(peers["gamma"])
        time.sleep(max(0.0, start + tick * 0.02 - time.monotonic()))


def take_pictures(lab, seconds, folder):
    peers = {name: lab.peer(name) for name in ("core", *NUMBERS)}
    border = lab.start("national", CHANGES)
    border.api("traces", {"number": "0612345678"})
    sip_i_call(peers["core"], peers["beta"])
    traced = border.records(1)[0]["id"]
    with lab.border.entered(), chromium(lab.folder) as browser:
        browser.driver.get(border.url)
        place_calls(peers, seconds)
        browser.screenshot(folder / "dashboard.png")
        browser.driver.get(f"{border.url}/#/ladder/{traced}")
        browser.click(".rung", "IAM")
        browser.screenshot(folder / "ladder.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        made = NamespaceLab(Path(scratch))
        try:
            take_pictures(made, 180, ROOT / "docs")
        finally:
            made.close()
