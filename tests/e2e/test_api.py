"""The API against its OpenAPI file, and the commands on top of it."""

import json
import re

import jsonschema
import pytest

from lab import ROOT, connect, hang_up, wait_until
from lab.border import binary
from traffic import malformed_call, mixed_calls, sip_i_call

SPEC = json.loads((ROOT / "sbc/api/openapi.json").read_text())
OPERATIONS = {(method.upper(), path): operation for path, item in SPEC["paths"].items()
              for method, operation in item.items()}


def resolved(node):
    """The node without references, and with its objects closed, so that a member that the file omits fails."""
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        _, _, kind, name = node["$ref"].split("/")
        return resolved(SPEC["components"][kind][name])
    closed = {"additionalProperties": False} if node.get("type") == "object" and "properties" in node else {}
    return {**closed, **{key: resolved(value) for key, value in node.items()}}


class CheckedApi:
    def __init__(self, border):
        self.border, self.succeeded = border, set()

    def __call__(self, method, path, status=200, body=None):
        key = next(key for key in OPERATIONS
                   if key[0] == method and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", key[1]), path.partition("?")[0]))
        response = self.border.http(path, method, body and json.dumps(body).encode(),
                                    {"Content-Type": "application/json"})
        assert response.status == status, response.body
        described = resolved(OPERATIONS[key]["responses"])
        [(content_type, content)] = described.get(str(status), described["default"])["content"].items()
        assert content_type in ("*/*", response.headers.get_content_type())
        if status < 300:
            self.succeeded.add(key)
        if "schema" not in content:
            return response.body
        jsonschema.Draft202012Validator(content["schema"]).validate(response.json())
        return response.json()


def test_every_operation_answers_as_the_openapi_file_says(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"peers.beta.profile": "sip-i", "peers.beta.max_calls": 9})
    api = CheckedApi(border)
    assert api("GET", "/api/v1/openapi.json") == SPEC
    assert {(each["method"], each["path"]): each["parameters"] for each in api("GET", "/api/v1/")["endpoints"]} == {
        key: [each["name"] for each in resolved(operation.get("parameters", [])) if each["in"] == "query"]
        for key, operation in OPERATIONS.items()}

    trace = api("POST", "/api/v1/traces", 201, {"peer": "beta", "minutes": 5})
    beta.options().expect(200)
    sip_i_call(core, beta)
    malformed_call(beta)
    call, leg = connect(core, beta)
    traced = border.records(2)[0]["id"]
    wait_until(lambda: border.http(f"/api/v1/traced-calls/{traced}").status == 200, "the call's trace")
    for path in ["/", "/assets/app.js", "/healthz", "/readyz", "/metrics"] + ["/api/v1/" + each for each in (
            "status", "peers", "history?peer=beta", "calls", "drain", "traces", "traced-calls", "capture.pcap",
            f"traced-calls/{traced}", "peers/beta/conformance", "peers/beta/conformance.txt")]:
        api("GET", path)
    for called in "0612345678", "112", "9":
        assert api("GET", f"/api/v1/route?from=core&called={called}&calling=+390212345678") == json.loads(border.cli(
            "route", "--from", "core", "--called", called, "--calling", "+390212345678", "--json", check=False).stdout)
    api("POST", "/api/v1/reload")
    api("POST", "/api/v1/drain")
    api("GET", "/readyz", 503)
    for path in "drain", f"traces/{trace['id']}", "traced-calls", "peers/beta/conformance":
        api("DELETE", "/api/v1/" + path)
    border.config_path.write_text("{}")
    api("POST", "/api/v1/reload", 422)
    assert api.succeeded == set(OPERATIONS)
    hang_up(call, leg)


def test_the_manual_lists_every_operation():
    manual = (ROOT / "docs/api.md").read_text()
    for method, path in OPERATIONS:
        assert re.search(rf"^\| .*{method}.* \| .*`{re.escape(path)}`", manual, re.MULTILINE), (method, path)


def test_a_mistake_is_named(loopback):
    border = loopback.start()
    api = CheckedApi(border)
    for method, path, body, status, words in [
        ("GET", "calls?pear=beta", None, 400, "takes peer, number, limit"),
        ("GET", "calls?peer=betta", None, 404, "there are beta, core"),
        ("GET", "calls?limit=0", None, 400, "1 to 10000"),
        ("GET", "calls?number=%ff%00", None, 400, "is not a number"),
        ("GET", "route?from=core", None, 400, "called"),
        ("GET", "traced-calls/12", None, 400, "16 hexadecimal digits"),
        ("GET", "capture.pcap?call=0123456789abcdef", None, 404, "no message of that call"),
        ("POST", "traces", None, 400, "give a peer, a number or both"),
        ("POST", "traces", {"number": 612}, 400, "strings"),
        ("POST", "traces", {"peer": "beta", "minutes": 2**63}, 400, "1 to 10080"),
        ("POST", "drain", {"draining": False}, 400, 'unknown key "draining"'),
        ("DELETE", "traces/7", None, 404, "no such trace"),
    ]:
        error = api(method, "/api/v1/" + path, status, body)["error"]
        assert words in error.replace("core, beta", "beta, core")
    for _ in range(16):
        api("POST", "/api/v1/traces", 201, {"peer": "beta"})
    api("POST", "/api/v1/traces", 409, {"peer": "beta"})
    assert border.http("/api/v1/reload").headers["Allow"] == "POST"


def test_status_and_calls_show_what_is_going_on(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", {"threads": 3})
    mixed_calls(core, beta)
    calls = [connect(core, beta, called) for called in ("0612345678", "3351234567", "112")]

    status = border.cli("status").stdout
    assert "for alfa: ready" in status and "3 active" in status
    assert re.search(r"^beta +up +0 +3 +62% +75% ", status, re.MULTILINE), status
    assert re.search(r"answered .* core +beta +\+390212345678 +112 +emergency", border.cli("calls").stdout)
    [mobile] = json.loads(border.cli("calls", "--number", "+39 335 1234567", "--json").stdout)["calls"]
    assert (mobile["in"]["call_id"], mobile["out"]["call_id"]) == (calls[1][0].call_id, calls[1][1].call_id)
    assert "Shown: 2 of 3 active calls; --limit" in border.cli("calls", "--limit", "2").stdout
    for call in calls:
        hang_up(*call)

    border.finish()
    stopped = border.cli("status", check=False)
    assert stopped.returncode == 1 and "Is it running?" in stopped.stderr


def test_status_names_a_peer_that_is_down_and_a_redis_that_is_not_there(loopback):
    loopback.peer("core")
    border = loopback.start("minimal", {"peers.core.addresses": ["192.0.2.2:5060", "192.0.2.9:5060"],
                                        "cluster.redis.address": "192.0.2.9:6379"})
    wait_until(lambda: border.metric("varco_peer_address_up") == 1, "both silent addresses to be found dead", 60)
    wait_until(lambda: border.metric("varco_peer_round_trip_seconds_count"), "the core to answer a keepalive")
    status = border.cli("status").stdout
    assert re.findall(r"^PROBLEM  ([^:]*)", status, re.MULTILINE) == ["Peers out of service", "Redis cannot be used"]
    assert re.search(r"^beta +DOWN ", status, re.MULTILINE) and "service: beta." in status
    assert re.search(r"^core +up .* ms .*9:5060 \(down\)", status, re.MULTILINE)
    border.wait_for_metric("varco_cluster_redis_up", 0)


def test_drain_waits_for_the_last_call(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    call, leg = connect(core, beta)
    impatient = border.cli("drain", "--timeout", "1", check=False)
    assert impatient.returncode == 1 and "goes on draining" in impatient.stderr
    drain = loopback.spawn(loopback.border, binary(), "drain", "--config", border.config_path)
    wait_until(lambda: "Active calls: 1" in drain.log(), "drain to wait")
    core.invite().expect(503)
    hang_up(call, leg)
    assert drain.wait() == 0 and "Drained" in drain.log()
    border.cli("drain", "--cancel")
    hang_up(*connect(core, beta))


@pytest.mark.parametrize("changes, status, words", [
    ({"threads": 2}, 0, "threads keeps its old value until a restart"),
    ({"threads": 1, "peers.beta.max_call": 1}, 1, 'did you mean "max_calls"'),
])
def test_reload_says_what_became_of_the_file(loopback, changes, status, words):
    border = loopback.start("minimal", {"threads": 1})
    loopback.configure("minimal", changes)
    result = border.cli("reload", check=False)
    assert result.returncode == status and words in result.stdout + result.stderr
    assert ("PROBLEM  The last reload failed" in border.cli("status").stdout) == bool(status)


def test_the_conformance_report_counts_each_rule_with_an_example_and_outlives_a_restart(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    hang_up(*connect(beta, core, "+390212345678", "+390612345678"))
    assert "no error condition" in border.cli("report", "beta").stdout

    refused = [malformed_call(beta).call_id for _ in range(3)]
    hang_up(*connect(beta, core, "+390212345678", "+390612345678", offer=(8, 101)))
    border.stop()
    border.start()
    rules = border.api("peers/beta/conformance")["rules"]
    assert [(each["rule"], each["refused"], each["tolerated"]) for each in rules] == [
        ("ST 769 A.1.2", 3, 0), ("ST 769 7.4.2", 0, 1)]
    assert rules[0]["example"]["call_id"] in refused and rules[1]["example"]["detail"] == "the first offer lacks G729"

    notice = border.cli("report", "beta", "--reset").stdout
    for line in "From:    alfa (alfa.it)", "To:      beta (beta.it)", "1. ST 769 A.1.2", "484, Q.850 cause 28":
        assert line in notice
    assert border.api("peers/beta/conformance")["rules"] == []
