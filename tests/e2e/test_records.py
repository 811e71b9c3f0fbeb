"""Call records, as the border writes them and as a spreadsheet gets them."""

import csv
import io
import json
from pathlib import Path

from lab import connect, hang_up, wait_until
from traffic import answered_call, malformed_call, unanswered_call


def fields(record, *names):
    return tuple(record[name] for name in names)


def test_a_record_tells_the_whole_call(loopback):
    core, gamma = loopback.peer("core"), loopback.peer("gamma")
    border = loopback.start("national")
    call = core.invite("0212340001", "0212345678")
    leg = gamma.expect_call()
    leg.reply(180)
    call.expect(180)
    leg.reply(200, leg.sdp(8, 101))
    call.expect(200)
    call.ack()
    leg.expect("ACK")
    packets = [leg.rtp.packet() for _ in range(20)]
    leg.rtp.send(packets[:10] + packets[12:])
    call.rtp.receive(18)
    call.rtp.talk(20)
    leg.rtp.receive(20)
    hang_up(leg, call)

    [record] = border.records(1)
    expected = {
        "version": 1, "service": "geographic", "emergency": False, "outcome": "answered", "status": 200, "cause": 16,
        "released_by": "callee", "rule": None, "transcoded": False, "one_way_audio": False,
        "in_peer": "core", "in_call_id": call.call_id, "in_calling": "0212345678", "in_called": "0212340001",
        "in_codec": "PCMA", "in_packets": 20, "in_lost": 0,
        "out_peer": "gamma", "out_call_id": leg.call_id, "out_calling": "+390212345678",
        "out_called": "+39C600288800212340001", "out_codec": "PCMA", "out_packets": 18, "out_lost": 2,
        "out_loss_percent": 10}
    assert {name: record[name] for name in expected} == expected
    assert record["started"] <= record["alerted"] <= record["answered"] < record["ended"]
    assert record["duration_s"] > 0.5
    assert 1 <= record["out_mos"] < 4 and 1 <= record["in_mos"] <= 4.5


def test_a_refusal_is_recorded_and_counted_with_the_status_that_was_agreed(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"peers.core.cause_to_status": {"28": 404, "95": 403}})
    core.invite("06").expect(404)
    core.invite(headers={"Max-Forwards": "many"}).expect(403)
    assert sorted((record["status"], record["cause"]) for record in border.records(2)) == [(403, 95), (404, 28)]
    for status in ("403", "404"):
        assert border.metric("varco_rejections_total", status=status) == 1
    hang_up(*connect(core, beta))


def test_each_attempt_has_exactly_one_record(loopback):
    core, beta, spare = loopback.peer("core"), loopback.peer("beta"), loopback.peer("198.51.100.9")
    border = loopback.start("minimal", {"peers.beta.addresses": ["198.51.100.2:5060", "198.51.100.9:5060"]})
    expected = {unanswered_call(core, beta, 486).call_id: ("busy", 486, 17, "callee", None)}

    refused = malformed_call(beta)
    expected[refused.call_id] = ("refused", 484, 28, "border", "ST 769 A.1.2")

    unreadable = core.invite(headers={"Max-Forwards": "many"})
    core.send(unreadable.invite)
    unreadable.expect(400)
    expected[unreadable.call_id] = ("refused", 400, 95, "border", "RFC 3261 25")

    cancelled = core.invite()
    core.send(cancelled.invite)
    leg = beta.expect_call()
    leg.reply(180)
    cancelled.expect(180)
    cancelled.cancel({"Reason": "Q.850;cause=16"})
    leg.expect("CANCEL")
    leg.reply(200)
    leg.reply(487)
    expected[cancelled.call_id] = ("cancelled", 487, 16, "caller", None)

    failed_over = core.invite()
    beta.expect_call().reply(503)
    spare.expect_call().reply(404)
    failed_over.expect(404)
    expected[failed_over.call_id] = ("wrong_number", 404, 1, "callee", None)

    border.finish()
    records = border.records(1)
    assert len(records) == len({record["id"] for record in records}) == len(expected)
    assert {record["in_call_id"]: fields(record, "outcome", "status", "cause", "released_by", "rule")
            for record in records} == expected


def test_files_rotate_and_export_as_one_table_that_is_safe_in_a_spreadsheet(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"records.rotate_s": 1})
    answered_call(core, beta, packets=2)
    border.records(1)
    formula = "=1+1"

    def second_file():
        malformed_call(beta, formula)
        border.records(2)
        return len(list(border.folder.glob("state/records/calls-*.jsonl"))) > 1

    wait_until(second_file, "a second record file")
    border.stop()
    records = border.records(1)
    for options, separator in ((), ","), (("--semicolons",), ";"):
        text = border.cli("records", "export", *options).stdout
        rows = list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff")), delimiter=separator))
        assert list(rows[0]) == list(records[0]) and len(rows) == len(records)
        assert fields(rows[0], "in_called", "out_called", "cause") == ("'0612345678", "'+390612345678", "16")
        assert rows[1]["in_called"] == "'" + formula
        assert not [cell for row in rows for cell in row.values() if cell.startswith(tuple("=+-@\t\r"))]

    assert "Records exported: 1\n" in border.cli("records", "export", "--peer", "core").stderr
    typo = border.cli("records", "export", "--peer", "Beta", check=False)
    assert typo.returncode == 1 and 'names a peer "Beta"; the peers are core, beta' in typo.stderr
    mistake = border.cli("records", "export", "--from", "01/03/2026", check=False)
    assert mistake.returncode == 2 and "2026-03-01" in mistake.stderr


def start_on_a_disk_that_then_fills(lab):
    """The border, and its state folder as this process sees it."""
    border = lab.configure()
    lab.border.sh(f"mkdir {border.folder}/state; mount -t tmpfs -o size=32m tmpfs {border.folder}/state")
    border.start()
    fill_disk(border)
    return border, Path(f"/proc/{lab.border.pid}/root{border.folder}/state")


def fill_disk(border):
    filling = border.host.run("sh", "-c", f"cat /dev/zero >> {border.folder}/state/filler", check=False)
    assert "No space left" in filling.stderr


def test_a_full_disk_is_loud_stops_no_call_and_loses_no_record(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border, state = start_on_a_disk_that_then_fills(lab)
    calls = [answered_call(core, beta, called, 2)[0].call_id for called in ("0612345678", "112", "3351234567")]
    border.wait_for_metric("varco_records_waiting", 3)
    border.wait_for_metric("varco_records_writable", 0)
    border.wait_for_log("error +call records cannot be written.*No space left on device")
    assert "No space left on device. Waiting in memory: 3." in border.cli("status").stdout
    assert border.http("/readyz").status == 200

    (state / "filler").unlink()
    border.wait_for_log("call records are written again")
    lines = [line for file in sorted(state.glob("records/*")) for line in file.read_text().splitlines()]
    assert sorted(json.loads(line)["in_call_id"] for line in lines) == sorted(calls)
    assert (border.metric("varco_records_writable"), border.metric("varco_records_dropped_total")) == (1, 0)


def test_a_border_starts_again_on_a_full_disk(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    border, _ = start_on_a_disk_that_then_fills(lab)
    malformed_call(beta)
    border.stop()
    assert "call records lost at stop records=1" in border.log()
    fill_disk(border)
    border.start()
    answered_call(core, beta, "112", 2)
    border.wait_for_metric("varco_records_waiting", 1)
