"""Traces, their pcap files, HEP, and the log."""

import json
import os
import socket
import struct
import time

from lab import Message, wait_until
from lab.border import binary
from lab.capture import tshark
from traffic import answered_call, malformed_call, sip_i_call, unanswered_call


def traced_call(border, messages):
    """Waits for a traced call that has ended and has so many messages."""
    def find():
        return next((each for each in border.api("traced-calls")["traced_calls"]
                     if each["call"] and each["call"]["state"] == "ended" and each["messages"] >= messages), None)
    return wait_until(find, f"a traced call of {messages} messages")


def test_a_trace_by_number_keeps_both_legs_of_its_calls_and_tshark_reads_them(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta", transport="tcp")
    border = loopback.start("minimal", {"peers.beta.profile": "sip-i", "peers.beta.transport": "tcp", "threads": 2})
    assert "Trace 1:" in border.cli("trace", "start", "--number", "+39 06 1234 5678").stdout
    unanswered_call(core, beta, 486, "3351234567")
    call, leg = sip_i_call(core, beta)
    traced = traced_call(border, 13)

    assert {record["in_call_id"]: record["id"] for record in border.records(2)}[call.call_id] == traced["id"]
    assert traced["id"] in border.cli("trace", "list").stdout
    shown = border.cli("trace", "show", traced["id"]).stdout
    assert "INVITE + SDP + IAM" in shown and "called number: 390612345678" in shown and "BYE + REL" in shown

    pcap = loopback.folder / "trace.pcap"
    loopback.border.sh(f"{binary()} trace pcap --config {border.config_path} > {pcap}")
    packets = tshark(pcap, "sip && !_ws.malformed", "sip.Call-ID", "ip.src", "sip.Method", "sip.Status-Code",
                     "isup.message_type", "frame.time_epoch")
    assert len(packets) >= 13 and abs(float(packets[0][-1]) - time.time()) < 300
    assert {packet[0] for packet in packets} == {call.call_id, leg.call_id}
    ours, theirs = beta.border[0], beta.local[0]
    assert [packet[1:5] for packet in packets if packet[0] == leg.call_id] == [
        [ours, "INVITE", "", "1"], [theirs, "", "180", "6"], [theirs, "", "200", "9"], [ours, "ACK", "", ""],
        [theirs, "BYE", "", "12"], [ours, "", "200", "16"]]


def test_a_trace_by_peer_keeps_refusals_and_keepalives_within_its_buffer_until_stopped(loopback):
    beta = loopback.peer("beta")
    border = loopback.start("minimal", {"trace.buffer_mb": 1, "threads": 1})
    border.cli("trace", "start", "--peer", "beta")
    beta.options().expect(200)
    first = malformed_call(beta)
    assert traced_call(border, 3)["call"]["rule"] == "ST 769 A.1.2"
    assert "OPTIONS" in border.cli("trace", "list").stdout

    for _ in range(30):
        last = malformed_call(beta, headers={"X-Padding": ["x" * 8000] * 6})
    wait_until(lambda: last.call_id.encode() in border.http("/api/v1/capture.pcap").body, "the last call's trace")
    assert 0.9 * 2**20 < border.api("traces")["buffer_bytes"] <= 2**20
    assert first.call_id.encode() not in border.http("/api/v1/capture.pcap").body

    assert border.cli("trace", "stop").stdout == "Trace 1 stopped.\n"
    untraced = malformed_call(beta)
    border.records(32)
    assert untraced.call_id.encode() not in border.http("/api/v1/capture.pcap").body


def hep_chunks(datagram):
    assert datagram[:6] == b"HEP3" + struct.pack("!H", len(datagram))
    chunks, at = {}, 6
    while at < len(datagram):
        vendor, kind, length = struct.unpack_from("!HHH", datagram, at)
        assert vendor == 0 and 6 < length <= len(datagram) - at
        chunks[kind] = datagram[at + 6:at + length]
        at += length
    return chunks


def test_hep_carries_each_message_with_its_addresses_and_joins_the_legs(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    with loopback.core.bind((core.local[0], 9060)) as collector:
        collector.settimeout(20)
        border = loopback.start("minimal", {"trace": {"hep_collector": "192.0.2.2:9060", "hep_capture_id": 2001,
                                                      "hep_password": "secret"}})
        call, leg = answered_call(core, beta, packets=1)
        copies = {}
        bye_answered = next(each.raw for each in core.received if each.method == "BYE")
        while bye_answered not in copies:
            chunks = hep_chunks(collector.recv(65535))
            copies[chunks[0x0f]] = chunks

    for invite, source, destination in (call.invite, core.local, core.border), (leg.invite, beta.border, beta.local):
        chunks = copies[invite.raw]
        assert chunks == {
            0x01: b"\x02", 0x02: b"\x11", 0x03: socket.inet_aton(source[0]), 0x04: socket.inet_aton(destination[0]),
            0x07: struct.pack("!H", 5060), 0x08: struct.pack("!H", 5060), 0x09: chunks[0x09], 0x0a: chunks[0x0a],
            0x0b: b"\x01", 0x0c: struct.pack("!I", 2001), 0x0e: b"secret", 0x0f: invite.raw,
            0x11: call.call_id.encode()}
        assert abs(struct.unpack("!I", chunks[0x09])[0] - time.time()) < 300
        assert struct.unpack("!I", chunks[0x0a])[0] < 10**6
    assert {Message.parse(raw).method for raw in copies} >= {"INVITE", "ACK", "BYE"}

    answered_call(core, beta, packets=1)
    border.wait_for_log("HEP messages are not delivered.*refused")
    assert border.metric("varco_hep_messages_total", result="failed") > 0


def test_sngrep_finds_both_legs_in_the_hep_stream(lab):
    core, beta = lab.peer("core"), lab.peer("beta")
    collector = lab.spawn(lab.core, "sngrep", "--no-config", "--no-interface", "--calls", "--device", "lo",
                          "--eep-listen", "udp:192.0.2.2:9060")
    wait_until(lambda: lab.core.listens(("192.0.2.2", 9060)), "sngrep to listen")
    lab.start("minimal", {"trace.hep_collector": "192.0.2.2:9060"})
    answered_call(core, beta, packets=1)
    wait_until(lambda: "Dialog count: 2" in collector.log(), "sngrep to count two dialogs")


def log_lines(border, event):
    lines = [json.loads(line) for line in border.log().split("\n")[:-1]]
    return [line for line in lines if line["event"] == event]


def test_the_json_log_names_a_call_as_its_record_does_and_decodes_isup(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"peers.beta.profile": "sip-i", "log": {"format": "json", "level": "debug"}})
    call, _ = sip_i_call(core, beta)
    border.finish()
    [record], [ended] = border.records(1), log_lines(border, "call ended")
    assert (ended["call"], ended["call_id"], ended["cause"]) == (record["id"], call.call_id, 16)
    iam = next(line for line in log_lines(border, "message sent") if "isup" in line)
    assert iam["call"] == record["id"] and iam["isup"].startswith("IAM") and "390612345678" in iam["isup"]


def test_a_flood_of_refusals_is_cut_short_and_hides_no_failed_emergency_call(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"log": {"format": "json", "lines_per_second": 1}})
    refusals = []

    def flood():
        refusals.extend(malformed_call(beta) for _ in range(5))
        return any("left_out" in line for line in log_lines(border, "call refused"))

    wait_until(flood, "a line that counts those left out")
    unanswered_call(core, beta, 502, "112")
    border.wait_for_log('"level":"error","event":"emergency call failed"')
    wait_until(lambda: len(log_lines(border, "call refused")) + border.metric("varco_log_lines_dropped_total")
               >= len(refusals), "each refusal to be logged or counted")
    assert len(log_lines(border, "call refused")) < len(refusals)


def test_a_log_that_nobody_reads_delays_no_call(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.configure("minimal", {"log": {"level": "debug", "lines_per_second": 0}})
    os.mkfifo(border.folder / "pipe")
    with open(os.open(border.folder / "pipe", os.O_RDONLY | os.O_NONBLOCK)):
        border.start(["sh", "-c", 'exec "$@" 2> pipe', "sh"])

        def lines_are_dropped():
            for _ in range(100):
                beta.options().expect(200)
            return border.metric("varco_log_lines_dropped_total", cause="queue_full")

        wait_until(lines_are_dropped, "the log's queue to overflow", 60)
        answered_call(core, beta, packets=1)
