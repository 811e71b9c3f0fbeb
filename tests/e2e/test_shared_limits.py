"""Active nodes that share a peer's limits through a real Redis."""

import pytest

from lab import connect, hang_up, wait_until

REDIS_UP, NODES = "varco_cluster_redis_up", "varco_cluster_nodes"
PASSWORD = "parola d'ordine"


def start_redis(lab):
    host, address = lab.place("192.0.2.9")
    server = lab.spawn(host, "redis-server", "--bind", address, "--save", "", "--user", "default", "off",
                       "--user", "varco", "on", f">{PASSWORD}", "~varco:*", "+role", "+hset", "+hdel", "+hgetall")
    wait_until(lambda: host.listens((address, 6379)), "Redis to listen")
    return server


def start_node(lab, number, limits, password=PASSWORD.encode()):
    """A border on ports of its own, and the core as it calls through that one."""
    port = 5060 + 10 * number
    (lab.folder / f"password{number}").write_bytes(password)
    core = lab.peer(f"192.0.2.{20 + number}", border_port=port)
    return core, lab.configure(name=f"node{number}", changes={
        "interfaces.inside.sip_port": port, "interfaces.outside.sip_port": port,
        "http.listen": f"192.0.2.1:{9769 + number}", "media.ports": [10000 + 1000 * number, 10999 + 1000 * number],
        "peers.core.addresses": [f"192.0.2.{20 + number}:5060"],
        "cluster.redis": {"address": "192.0.2.9:6379", "user": "varco", "password_file": f"../password{number}"},
        **{f"peers.beta.{key}": value for key, value in limits.items()}}).start()


def start_cluster(lab, limits):
    beta, redis = lab.peer("beta"), start_redis(lab)
    nodes = start_node(lab, 0, limits), start_node(lab, 1, limits)
    for _, node in nodes:
        node.wait_for_metric(NODES, 2)
    return beta, redis, nodes


def wait_to_see(node, calls):
    node.wait_for_metric("varco_cluster_calls_elsewhere", calls, peer="beta")


def test_a_call_limit_holds_across_nodes_and_a_dead_nodes_share_comes_back(loopback):
    beta, _, ((core1, node1), (core2, node2)) = start_cluster(loopback, {"max_calls": 3})
    ending, _ = connect(core1, beta), connect(core1, beta)
    own = [connect(core2, beta)]
    wait_to_see(node2, 2)
    assert core2.invite().expect(503).cause == 34

    hang_up(*ending)
    wait_to_see(node2, 1)
    own.append(connect(core2, beta))
    assert core2.invite().expect(503).cause == 34

    node1.kill()
    node2.wait_for_metric(NODES, 1)
    own.append(connect(core2, beta))
    for call in own:
        hang_up(*call)


@pytest.mark.alone
def test_a_rate_limit_holds_across_nodes(loopback):
    beta, _, ((core1, _), (core2, node2)) = start_cluster(loopback, {"max_cps": 2})
    calls = [connect(core1, beta), connect(core1, beta)]
    wait_to_see(node2, 2)
    assert core2.invite().expect(503).cause == 42
    for call in calls:
        hang_up(*call)


def test_a_bandwidth_limit_holds_across_nodes(loopback):
    beta, _, ((core1, _), (core2, node2)) = start_cluster(loopback, {"max_kbps": 150})
    calls = [connect(core1, beta, answer=(codec, 101)) for codec in (18, 18, 8)]
    wait_to_see(node2, 3)
    assert core2.invite().expect(503).cause == 47
    for call in calls:
        hang_up(*call)
    wait_to_see(node2, 0)
    hang_up(*connect(core2, beta))


def test_without_redis_the_limits_are_local_and_the_nodes_catch_up_afterwards(loopback):
    beta, redis, ((core1, node1), (core2, node2)) = start_cluster(loopback, {"max_calls": 2})
    calls = [connect(core1, beta), connect(core1, beta)]
    redis.kill()
    node2.wait_for_metric(REDIS_UP, 0)
    node2.wait_for_metric(NODES, 1)
    local = [connect(core2, beta), connect(core2, beta)]
    assert core2.invite().expect(503).cause == 34
    for call in local:
        hang_up(*call)

    start_redis(loopback)
    node2.wait_for_metric(REDIS_UP, 1)
    wait_to_see(node2, 2)
    assert core2.invite().expect(503).cause == 34
    for call in calls:
        hang_up(*call)


def test_a_wrong_password_is_named_and_stops_no_call(loopback):
    beta = loopback.peer("beta")
    start_redis(loopback)
    core, node = start_node(loopback, 0, {}, b"mistaken\n")
    node.wait_for_log("Redis cannot be used.*WRONGPASS.*cluster.redis")
    assert node.metric(REDIS_UP) == 0 and "mistaken" not in node.log()
    hang_up(*connect(core, beta))


def test_a_password_file_may_come_from_any_editor(loopback):
    start_redis(loopback)
    for number, encoding in enumerate(["utf-8-sig", "utf-16"]):
        start_node(loopback, number, {}, f"{PASSWORD} \r\n\r\n".encode(encoding))[1].wait_for_metric(REDIS_UP, 1)


@pytest.mark.parametrize("cluster, words", [
    ({"pair": True}, "cluster.redis: no server is named"),
    ({"redis": {"sentinels": [], "primary": "calls"}}, "cluster.redis: no server is named"),
    ({"redis": {"address": "192.0.2.9:6379", "sentinels": ["192.0.2.9:26379"]}}, "either address or sentinels"),
    ({"redis": {"address": "192.0.2.9:6379", "user": "varco"}}, "password_file: needed with user"),
    ({"redis": {"address": "192.0.2.9:6379", "password_file": "absent"}}, "No such file"),
    ({"redis": {"address": "192.0.2.9:6379", "password_file": "."}}, "Is a directory"),
    ({"redis": {"address": "192.0.2.9:6379", "password_file": "varco.json"}}, "must hold one line")])
def test_a_mistake_in_the_cluster_keys_is_named(loopback, cluster, words):
    result = loopback.configure(changes={"cluster": cluster}).cli("check", check=False)
    assert result.returncode == 1 and words in result.stdout + result.stderr
