"""The packaged service, in the root that VARCO_ROOT names. scripts/check-clean-root runs this file.

No systemd is booted, since it would share this machine's control groups. The unit's commands run with the unit's user,
capabilities and writable folder, and strace shows that the unit's filters would have let them work.
"""

import os
import re
import shlex
import socket
from pathlib import Path

import pytest

from lab import Border, Host, Process, carry_audio, connect, hang_up

CAPABILITY_BITS = {"CAP_NET_ADMIN": 12, "CAP_PERFMON": 38, "CAP_BPF": 39}
NOTIFY_SOCKET = "varco-notify"


@pytest.fixture
def root():
    return Path(os.environ["VARCO_ROOT"])


class Service(Border):
    def __init__(self, lab, root):
        super().__init__(lab.border, root / "etc/varco/varco.json", ("127.0.0.1", 9769))
        self.root, self.log_path, self.trace = root, lab.folder / "varco.log", lab.folder / "system-calls"
        self.unit = dict(re.findall(r"^(\w+)=(.*)", (root / "usr/lib/systemd/system/varco.service").read_text(), re.M))
        self.state = root / "var/lib" / self.unit["StateDirectory"]
        # The mounts belong to the border's host, and end with it.
        self.host.sh(f"""mount --bind {root} {root}; cd {root}; mount --bind {self.state} {self.state}
                         mount -t proc -o ro proc proc; mount -t sysfs -o ro sysfs sys; mount -o remount,bind,ro .
                         mkdir -p {self.state}/bpf; mount -t bpf -o mode=0700 bpf {self.state}/bpf
                         chroot . {self.unit["ExecStartPre"].lstrip("-+")}""")
        with self.host.entered():
            self.manager = lab.cleanup.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        self.manager.bind("\0" + NOTIFY_SOCKET)
        self.manager.settimeout(60)
        lab.borders.append(self)
        lab.cleanup.callback(lambda: self.kill() if self.running else None)

    def confined(self, command):
        user = self.unit["User"]
        granted = ",".join(["-all", *(f"+{name[4:].lower()}" for name in self.unit["AmbientCapabilities"].split())])
        return ["chroot", self.root, "setpriv", f"--reuid={user}", f"--regid={user}", "--clear-groups",
                "--no-new-privs", "--pdeathsig=keep", f"--inh-caps={granted}", f"--ambient-caps={granted}",
                f"--bounding-set={granted}", *shlex.split(command)]

    def run(self, command):
        return self.host.run(*self.confined(command)).stdout

    def start(self):
        words = ["strace", "-DfAq", "-o", self.trace, *self.confined(self.unit["ExecStart"])]
        self.process = Process(self.host.command(words), self.log_path, {"NOTIFY_SOCKET": "@" + NOTIFY_SOCKET})
        self.running = True
        self.wait_until_ready()

    def wait_until_ready(self):
        while not self.manager.recv(100).startswith(b"READY=1"):
            pass

    def system_calls(self):
        """The traced lines of each run, without those of the programs that confine it."""
        runs = re.split(r"(?m)^\d+ +execve\(", self.trace.read_text())
        return "".join(run for run in runs if run.startswith('"/usr/bin/varco"'))


def allowed_calls(names):
    allowed = set()
    for name in names:
        listed = Host().run("systemd-analyze", "syscall-filter", name).stdout if name.startswith("@") else ""
        allowed |= allowed_calls(re.findall(r"^ +([@\w][\w-]*)$", listed, re.M)) if listed else {name}
    return allowed


def test_systemd_accepts_the_units_and_rates_them_confined(root):
    checked = Host().run("chroot", root, "systemd-analyze", "verify", "--man=no", "varco.service",
                         "var-lib-varco-bpf.mount")
    assert checked.stdout + checked.stderr == ""
    Host().run("systemd-analyze", "security", "--offline=yes", "--threshold=25", f"--root={root}", "varco.service")


def test_the_service_carries_a_call_in_xdp_across_a_reload_and_a_restart(lab, root):
    core, beta = lab.peer("core"), lab.peer("beta")
    service = Service(lab, root)
    service.start()
    status = Path(f"/proc/{service.process.pid}/status").read_text()
    assert re.search(r"Uid:\s+(\d+)", status)[1] == service.run("id -u").strip() != "0"
    assert int(re.search(r"CapEff:\s+(\w+)", status)[1], 16) == sum(1 << bit for bit in CAPABILITY_BITS.values())

    call, leg = connect(core, beta)
    carry_audio(call, leg)
    service.wait_for_metric("varco_media_packets_total", 10, engine="xdp-generic")
    service.run(service.unit["ExecReload"].replace("$MAINPID", str(service.process.pid)))
    service.wait_until_ready()
    carry_audio(call, leg)
    assert "beta" in service.run("varco status")

    service.stop()
    carry_audio(call, leg)
    assert service.run("ls /var/lib/varco/bpf"), "nothing is pinned"
    service.start()
    carry_audio(call, leg)
    hang_up(call, leg)
    service.finish()
    assert len(service.run("varco records export").splitlines()) == 2

    traced = service.system_calls()
    used = set(re.findall(r"(?m)^\d+ +(\w+)\(", traced))
    assert "bpf" in used and used - allowed_calls(service.unit["SystemCallFilter"].split()) == set()
    assert set(re.findall(r"socket(?:pair)?\((\w+)", traced)) <= set(service.unit["RestrictAddressFamilies"].split())
    assert "PROT_WRITE|PROT_EXEC" not in traced

    Host().run("chroot", root, "dpkg", "--purge", "varco")
    assert not (root / "usr/bin/varco").exists()
    assert list(service.state.glob("records/*.jsonl")), "the records went with the package"
