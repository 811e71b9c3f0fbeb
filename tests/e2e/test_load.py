"""Sustained load from SIPp."""

import pytest

from lab import ROOT


@pytest.mark.alone
def test_ten_thousand_calls_at_five_hundred_a_second(lab):
    lab.sipp("beta", "callee.xml")
    border = lab.start()
    assert border.config_path.read_bytes() == (ROOT / "examples/minimal.json").read_bytes()

    caller = lab.sipp("core", "caller.xml", "-s", "0612345678", "-m", "10000", "-r", "500", "-l", "10000", "-d", "1000")
    outcome = caller.wait(120)
    assert (outcome.successful, outcome.failed) == (10000, 0)
    border.wait_for_metric("varco_calls_total", 10000, outcome="answered")
    border.wait_until_idle()
    assert border.metric("varco_admitted_calls") == 0
    assert len(border.records(10000)) == 10000


@pytest.mark.alone
@pytest.mark.parametrize("batch_ms, threads", [(0, 1), (10, 3)])
def test_no_message_is_left_waiting_however_they_are_batched(lab, batch_ms, threads):
    lab.sipp("beta", "callee.xml")
    border = lab.start("minimal", {"batch_ms": batch_ms, "threads": threads})
    outcome = lab.sipp("core", "caller.xml", "-s", "0612345678", "-m", "1000", "-r", "500", "-l", "1000").wait(60)
    assert (outcome.successful, outcome.failed) == (1000, 0)
    assert outcome.retransmissions < 100  # A pause of the machine causes a few.
    border.wait_until_idle()
    assert len(border.records(1000)) == 1000
