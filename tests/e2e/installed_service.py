"""The packaged service under a real systemd. scripts/check-clean-root runs it, on the root that VARCO_ROOT names."""

import os
import re
from pathlib import Path

from lab import Border, Host, carry_audio, connect, hang_up, wait_until

CAP_NET_ADMIN, CAP_PERFMON, CAP_BPF = 12, 38, 39


def boot(lab, root):
    """Boots the root on the border's network, and returns a function that runs a shell command in it."""
    own_unit = [] if Path("/run/systemd/system").exists() else ["--keep-unit"]
    container = lab.spawn(Host(), "systemd-nspawn", "--boot", f"--directory={root}", "--register=no", *own_unit,
                          f"--network-namespace-path=/proc/{lab.border.pid}/ns/net", "--link-journal=no",
                          "--capability=CAP_BPF,CAP_PERFMON,CAP_NET_ADMIN", "--system-call-filter=bpf")
    lab.cleanup.callback(container.stop)
    wait_until(lambda: "Startup finished" in container.log() or "login:" in container.log(), "systemd to boot", 60)
    init = Path(f"/proc/{container.pid}/task/{container.pid}/children").read_text().split()[-1]
    return lambda script: Host().run("nsenter", "--all", "--root", f"--target={init}", "sh", "-ec", script).stdout


def wait_until_ready(border):
    wait_until(lambda: border.host.listens(border.http_endpoint) and border.http("/readyz").status == 200, "/readyz")


def test_the_service_carries_a_call_in_xdp_as_its_own_user(lab):
    root = Path(os.environ["VARCO_ROOT"])
    core, beta = lab.peer("core"), lab.peer("beta")
    shell = boot(lab, root)
    lab.cleanup.callback(lambda: print(shell("journalctl --no-pager --unit 'var*'")))
    border = Border(lab.border, root / "etc/varco/varco.json", ("127.0.0.1", 9769))
    shell("systemctl enable --now varco")
    wait_until_ready(border)

    status = shell("cat /proc/$(systemctl show --value -p MainPID varco)/status")
    assert re.search(r"Uid:\s+(\d+)", status)[1] == shell("id -u varco").strip()
    assert int(re.search(r"CapEff:\s+(\w+)", status)[1], 16) == 1 << CAP_NET_ADMIN | 1 << CAP_PERFMON | 1 << CAP_BPF

    call, leg = connect(core, beta)
    carry_audio(call, leg)
    border.wait_for_metric("varco_media_packets_total", 10, engine="xdp-generic")
    shell("systemctl reload varco")
    carry_audio(call, leg)
    hang_up(call, leg)
    border.wait_until_idle()
    wait_until(lambda: shell("cat /var/lib/varco/records/*.jsonl || true"), "the call's record")

    shell("systemctl restart varco")
    wait_until_ready(border)
    assert shell("ls /var/lib/varco/bpf"), "nothing is pinned"
    hang_up(*connect(core, beta))

    shell("dpkg --purge varco")
    assert not lab.border.listens(core.border)
    assert shell("cat /var/lib/varco/records/*.jsonl"), "the records went with the package"
