"""Two hosts on a cable of their own, as network namespaces. Nothing sent there can leave them."""
import ctypes
import subprocess
from contextlib import ExitStack, contextmanager

import pytest

from harness import wait_until

BUS = """<busconfig><type>system</type><listen>unix:path=/run/dbus/system_bus_socket</listen>
<policy context="default"><allow user="*"/><allow own="*"/><allow send_destination="*"/>
<allow receive_sender="*"/></policy></busconfig>"""


class Host:
    """It has its own name and /run too, and so cannot reach this machine's D-Bus or Avahi."""

    def __init__(self, stack, name, address):
        self.stack, self.address = stack, address
        setup = f"mount -t tmpfs none /run && hostname {name} && ip link set lo up && echo up && exec cat"
        self.keeper = self._keep(
            ["unshare", "--net", "--mount", "--uts", "sh", "-c", setup],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        if self.keeper.stdout.readline() != b"up\n":
            pytest.skip("making network namespaces needs root")
        self.prefix = ["nsenter", f"--target={self.keeper.pid}", "--net", "--mount", "--uts"]

    def _keep(self, command, **options):
        process = self.stack.enter_context(subprocess.Popen(command, **options))
        self.stack.callback(process.terminate)
        return process

    def run(self, line):
        subprocess.run([*self.prefix, *line.split()], check=True)

    def start_bus(self, folder):
        (folder / "bus.conf").write_text(BUS)
        self.run("mkdir /run/dbus")
        bus = self._keep(
            [*self.prefix, "dbus-daemon", "--nofork", "--print-address", f"--config-file={folder}/bus.conf"],
            stdout=subprocess.PIPE,
        )
        assert bus.stdout.readline()

    def start_avahi(self, folder):
        (folder / "avahi.conf").write_text("[server]\nuse-ipv6=no\n")
        log = folder / "avahi.log"
        with log.open("w") as errors:
            daemon = self._keep(
                [
                    *self.prefix,
                    "avahi-daemon",
                    "--no-drop-root",
                    "--no-chroot",
                    "--no-rlimits",
                    f"--file={folder}/avahi.conf",
                ],
                stderr=errors,
            )
        wait_until(lambda: "startup complete" in log.read_text(), "avahi-daemon")
        return daemon

    @contextmanager
    def entered(self):
        """The sockets and threads that this thread makes meanwhile belong to the host."""

        def enter(namespace):
            assert ctypes.CDLL(None).setns(namespace.fileno(), 0) == 0

        with open("/proc/thread-self/ns/net") as home, open(f"/proc/{self.keeper.pid}/ns/net") as there:
            enter(there)
            try:
                yield
            finally:
                enter(home)


@contextmanager
def two_hosts():
    """The hosts `stage` and `guest`."""
    with ExitStack() as stack:
        stage, guest = Host(stack, "stage", "192.0.2.1"), Host(stack, "guest", "192.0.2.2")
        stage.run(f"ip link add cable type veth peer name cable netns {guest.keeper.pid}")
        for host in (stage, guest):
            host.run(f"ip address add {host.address}/24 dev cable")
            host.run("ip link set cable up")
        for host in (stage, guest):
            show = [*host.prefix, "ip", "link", "show", "cable"]
            wait_until(lambda: b"state UP" in subprocess.check_output(show), "the cable")
        yield stage, guest
