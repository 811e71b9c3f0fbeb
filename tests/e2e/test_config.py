"""`varco check`, the generated reference, and what `varco run` says when it cannot start."""

import json
import re
import socket

import jsonschema
import pytest

from lab import ROOT, Host, connect, example, hang_up
from lab.border import binary

SCHEMA = ROOT / "docs/varco.schema.json"


def varco(*words):
    return Host().run(binary(), *words, check=False)


def check(folder, config):
    (folder / "varco.json").write_text(json.dumps(config, indent=2))
    return varco("check", "--config", folder / "varco.json")


def refusal(border):
    result = border.cli("run", check=False)
    assert result.returncode == 1, result.stderr
    return result.stderr


def defaults_of(schema):
    """Every key of an object that has a default, written out."""
    nested = {name: defaults_of(key) for name, key in schema["properties"].items() if "properties" in key}
    plain = {name: key["default"] for name, key in schema["properties"].items() if "default" in key}
    return {**{name: keys for name, keys in nested.items() if keys}, **plain}


@pytest.mark.parametrize("name", ["minimal", "national"])
def test_the_examples_pass_the_check_and_the_schema(name):
    result = varco("check", "--config", ROOT / f"examples/{name}.json")
    assert (result.returncode, result.stderr) == (0, "")
    jsonschema.validate(example(name), json.loads(SCHEMA.read_text()))


def test_check_gives_every_error_with_its_key_and_a_fix(tmp_path):
    result = check(tmp_path, example("minimal", {"peers.beta.max_call": 10, "peers.core.interface": "insde",
                                                 "default_route": ["gamma"], "threads": 0}))
    assert result.returncode == 1
    errors = dict(re.findall(r"varco\.json:\d+: error: (\S+): .* Fix: (.*)", result.stderr))
    assert errors.keys() == {"peers.beta.max_call", "peers.core.interface", "default_route[0]", "threads"}
    assert errors["peers.beta.max_call"] == 'did you mean "max_calls"?'


def test_a_warning_does_not_fail_the_check(tmp_path):
    result = check(tmp_path, example("minimal", {"peers.beta.max_calls": 0}))
    assert result.returncode == 0
    assert "warning: peers.beta.max_calls" in result.stderr


def test_check_needs_no_option_for_the_installed_configuration():
    result = varco("check")
    assert result.returncode == 0 or result.stderr.startswith("/etc/varco/varco.json")


@pytest.mark.parametrize("words", [[], ["run"], ["chek"], ["check", "--config"]])
def test_a_wrong_command_line_ends_with_2_and_points_to_the_help(words):
    result = varco(*words)
    assert result.returncode == 2
    assert "--help" in result.stderr


@pytest.mark.parametrize("file, words", [(SCHEMA, []), (ROOT / "docs/configuration-keys.md", ["--markdown"])])
def test_the_reference_is_in_step_with_the_parser(file, words):
    assert file.read_text() == varco("schema", *words).stdout, "run scripts/update-config-reference"


def test_the_parser_takes_every_default_that_the_schema_states(tmp_path):
    schema = json.loads(SCHEMA.read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    config = {**defaults_of(schema), **example()}
    for table in ("operators", "interfaces", "peers"):
        defaults = defaults_of(schema["properties"][table]["additionalProperties"])
        config[table] = {name: {**defaults, **entry} for name, entry in config[table].items()}
    assert config["peers"]["beta"]["keepalive_s"] == 60
    jsonschema.validate(config, schema)
    result = check(tmp_path, config)
    assert result.returncode == 0, result.stderr


@pytest.mark.parametrize("changes", [{"peers.beta.max_call": 1}, {"peers.beta.transport": "sctp"}, {"threads": 65},
                                     {"peers.beta.addresses": []}, {"operators.beta.op_id": 202}, {"self": None}])
def test_the_schema_refuses_what_the_parser_refuses(tmp_path, changes):
    config = example("minimal", changes)
    assert check(tmp_path, config).returncode == 1
    assert not jsonschema.Draft7Validator(json.loads(SCHEMA.read_text())).is_valid(config)


def test_run_refuses_a_wrong_configuration(loopback):
    assert 'did you mean "threads"?' in refusal(loopback.configure("minimal", {"thread": 2}))


@pytest.mark.parametrize("key", ["address", "media_address"])
def test_run_names_an_address_that_the_host_lacks(lab, key):
    message = refusal(lab.configure("minimal", {f"interfaces.outside.{key}": "198.51.100.77"}))
    assert re.search(rf"error: interfaces\.outside\.{key}: .*198\.51\.100\.77", message)


@pytest.mark.parametrize("kind, who, port, key", [
    (socket.SOCK_DGRAM, "beta", 5060, "interfaces.outside.sip_port"),
    (socket.SOCK_STREAM, "core", 5060, "interfaces.inside.sip_port"),
    (socket.SOCK_STREAM, "core", 9769, "http.listen"),
])
def test_run_names_a_busy_port(loopback, kind, who, port, key):
    with loopback.border.bind(loopback.facing(who, port), kind) as squatter:
        if kind == socket.SOCK_STREAM:
            squatter.listen()
        assert re.search(rf"error: {key}: .*in use", refusal(loopback.configure()))


def test_run_names_a_state_dir_that_it_cannot_write_in(loopback):
    message = refusal(loopback.configure("minimal", {"state_dir": "varco.json/state"}))
    assert re.search(r"error: state_dir: cannot write in .*varco\.json/state: Not a directory\. Fix: ", message)


def test_a_second_border_on_one_state_dir_is_refused_and_harms_nothing(loopback):
    core, beta = loopback.peer("core"), loopback.peer("beta")
    border = loopback.start()
    call, leg = connect(core, beta)
    assert f"state_dir: another varco (process {border.process.pid})" in refusal(border)
    hang_up(call, leg)


def test_the_service_manager_hears_of_the_start_a_reload_and_the_stop(loopback):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        name = f"varco-notify-{loopback.facing('core')[0]}"
        manager.bind(f"\0{name}")
        manager.settimeout(20)
        border = loopback.configure().start(env={"NOTIFY_SOCKET": f"@{name}"})
        assert manager.recv(100) == b"READY=1"
        border.sighup()
        assert [manager.recv(100), manager.recv(100)] == [b"RELOADING=1", b"READY=1"]
        border.stop()
        assert manager.recv(100) == b"STOPPING=1"
