"""The metrics, and the alert rules and Grafana dashboard in examples/monitoring, under promtool and Prometheus."""

import json
import re
import subprocess
import urllib.parse
from contextlib import closing
from http.client import HTTPConnection

import yaml

from lab import ROOT, Host, connect, hang_up, wait_until
from traffic import mixed_calls

MONITORING = ROOT / "examples/monitoring"
RULES = yaml.safe_load((MONITORING / "alerts.yml").read_text())["groups"][0]["rules"]
CLUSTER_METRICS = "varco_cluster_"  # Only a border with Redis has these.
LIMITED = {"peers.beta.max_calls": 10, "peers.beta.max_cps": 500, "peers.beta.keepalive_s": 1}


def test_each_peers_metrics_tell_its_calls_and_pass_promtool(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start("minimal", LIMITED)
    mixed_calls(core, beta)
    border.records(5)
    for name, labels, value in [
        ("peer_answer_ratio", {"direction": "out"}, 0.5),
        ("peer_network_effectiveness_ratio", {"direction": "out"}, 0.75),
        ("peer_network_effectiveness_ratio", {"direction": "in"}, 0),
        ("peer_post_dial_delay_seconds_count", {}, 4),
        ("peer_releases_total", {"cause": "16"}, 2),
        ("peer_releases_total", {"cause": "17"}, 1),
        ("rejections_total", {"rule": "ST 769 A.1.2", "status": "484", "cause": "28"}, 1),
        ("peer_mos_count", {}, 2),
        ("peer_limit", {"kind": "calls", "direction": "out"}, 10),
        ("peer_up", {}, 1),
    ]:
        border.wait_for_metric(f"varco_{name}", value, peer="beta", **labels)
    wait_until(lambda: border.metric("varco_peer_round_trip_seconds_sum", peer="beta") > 0, "a round-trip time")
    border.wait_for_metric("varco_overloaded", 0)
    call, leg = connect(core, beta)
    border.wait_for_metric("varco_peer_limit_in_use", 1, peer="beta", kind="calls", direction="out")
    hang_up(call, leg)

    text = border.http("/metrics").body.decode()
    checked = subprocess.run(Host().command(["promtool", "check", "metrics"]), input=text, capture_output=True,
                             text=True)
    assert (checked.returncode, checked.stderr) == (0, "")
    assert not re.search(rf'="[^"]*(12345678|{call.call_id})', text)

    names = set(re.findall(r"^# TYPE (\w+)", text, re.MULTILINE))
    used = re.findall(r"(varco_\w+?)(?:_bucket|_sum|_count)?\b", " ".join(rule["expr"] for rule in RULES))
    assert {name for name in used if not name.startswith(CLUSTER_METRICS)} <= names
    documented = set(re.findall(r"`(varco_\w+)", (ROOT / "docs/monitoring.md").read_text()))
    assert {name for name in documented if not name.startswith(CLUSTER_METRICS)} <= names


def test_every_alert_fires_when_it_should_and_only_then(tmp_path):
    cases = yaml.safe_load((ROOT / "tests/e2e/alert_cases.yml").read_text())
    assert [rule["alert"] for rule in RULES] == list(cases)

    def promtool_test(name, case):
        series = [{"series": re.sub(r"\{|$", f'{{job="varco",instance="{instance}",', selector, count=1)
                   + "}" * ("{" not in selector), "values": values}
                  for instance in ("sick", "well") for selector, values in case[instance].items()]
        firing = f'count by (instance) (ALERTS{{alertname="{name}", alertstate="firing"}})'
        return {"name": name, "interval": "1m", "input_series": series, "promql_expr_test": [
            {"expr": firing, "eval_time": "0m", "exp_samples": []},
            {"expr": firing, "eval_time": case["at"], "exp_samples": [{"labels": '{instance="sick"}', "value": 1}]}]}

    tests = tmp_path / "tests.yml"
    tests.write_text(yaml.safe_dump({"rule_files": [str(MONITORING / "alerts.yml")],
                                     "tests": [promtool_test(*each) for each in cases.items()]}))
    result = Host().run("promtool", "test", "rules", tests, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
    manual = (ROOT / "docs/monitoring.md").read_text()
    assert not [name for name in cases if f"`{name}`" not in manual]


def test_prometheus_scrapes_the_border_and_every_grafana_query_has_an_answer(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    token = loopback.folder / "token"
    token.write_text("a-token-for-the-tests\n")
    border = loopback.configure("minimal", {**LIMITED, "http.token_file": token})
    settings = loopback.folder / "prometheus.yml"
    settings.write_text(yaml.safe_dump({
        "global": {"scrape_interval": "1s", "evaluation_interval": "500ms"},
        "rule_files": [str(MONITORING / "alerts.yml")],
        "scrape_configs": [{"job_name": "varco", "authorization": {"credentials_file": str(token)},
                            "static_configs": [{"targets": ["%s:%d" % border.http_endpoint]}]}]}))
    endpoint = loopback.facing("core", 9090)
    loopback.spawn(loopback.border, "prometheus", f"--config.file={settings}", "--storage.tsdb.path=tsdb",
                   "--web.listen-address=%s:%d" % endpoint)
    border.start()
    wait_until(lambda: loopback.border.listens(endpoint), "Prometheus to listen", 60)

    def query(expression):
        with closing(HTTPConnection(*endpoint, timeout=20)) as client:
            client.request("GET", "/api/v1/query?" + urllib.parse.urlencode({"query": expression}))
            response = client.getresponse()
            body = response.read()
        assert response.status in (200, 503), body
        results = json.loads(body)["data"]["result"] if response.status == 200 else []
        return [each for each in results if each["value"][1] != "NaN"]

    wait_until(lambda: query("varco_ready == 1"), "the first scrape", 60)
    mixed_calls(core, beta)
    hang_up(*connect(beta, core, "+390212345678", "+390612345678", offer=(8, 101)))
    call = core.invite("112")
    beta.expect_call().reply(502)
    call.expect(502)
    wait_until(lambda: query('ALERTS{alertname="VarcoEmergencyCallFailed", alertstate="firing"}'), "the alert")
    wait_until(lambda: query("sum(varco_calls_total) == 7"), "the count of calls")

    dashboard = json.loads((MONITORING / "grafana-dashboard.json").read_text())
    for variable in dashboard["templating"]["list"][1:]:
        metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", variable["query"]).groups()
        assert label in wait_until(lambda: query(metric), metric)[0]["metric"]
    for panel in dashboard["panels"]:
        for target in panel["targets"]:
            expression = re.sub(r"\$(instance|peer)", ".*", re.sub(r"\$__\w+", "5m", target["expr"]))
            [first, *_] = wait_until(lambda: query(expression), f"data for {panel['title']}")
            assert set(re.findall(r"\{\{(\w+)\}\}", target.get("legendFormat", ""))) <= set(first["metric"])
    border.may_hold_calls = True  # The lab's last look at /metrics has no token.
