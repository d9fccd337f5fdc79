"""A real Mailman on a free loopback port, and its REST API as its other users reach it."""

import os
import secrets
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import requests

START_S = 90

CONFIG = """
[mailman]
layout: test
site_owner: owner@example.com
[paths.test]
var_dir: {folder}/var
[webservice]
hostname: 127.0.0.1
port: {port}
admin_pass: {password}
[mta]
incoming: mailman.mta.null.NullMTA
smtp_host: 127.0.0.1
"""


class Server:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.folder = folder
        self.url = f"http://127.0.0.1:{self.port}"
        self.password = secrets.token_hex(12)

    def call(self, method, route, **form):
        with requests.Session() as session:
            session.trust_env, session.auth = False, ("restadmin", self.password)
            reply = session.request(method, f"{self.url}/3.1/{route}", data=form, timeout=30)
        assert reply.ok, reply.text
        return reply.json() if reply.content else None

    def entries(self, route):
        return self.call("GET", route).get("entries", [])

    def domains(self):
        return [entry["mail_host"] for entry in self.entries("domains")]

    def lists(self):
        return [entry["fqdn_listname"] for entry in self.entries("lists")]

    def settings(self, address):
        return self.call("GET", f"lists/{address}/config")

    def templates(self, owner):
        return {entry["name"]: entry["uri"] for entry in self.entries(f"{owner}/uris")}

    def subscribe(self, address, email):
        agreed = dict.fromkeys(("pre_verified", "pre_confirmed", "pre_approved"), True)
        member = {"list_id": address.replace("@", "."), "subscriber": email}
        self.call("POST", "members", send_welcome_message=False, **member, **agreed)

    def members(self, address):
        return self.entries(f"lists/{address}/roster/member")

    def clear(self):
        """Mailman keeps the templates of what is deleted, so they go first."""
        for owner in (
            *(f"lists/{a}" for a in self.lists()),
            *(f"domains/{d}" for d in self.domains()),
        ):
            self.call("DELETE", f"{owner}/uris")
            self.call("DELETE", owner)

    def queued_mail(self):
        return list(self.folder.glob("var/queue/*/*"))

    def contacts(self):
        """Its attempts to reach anything but loopback."""
        return (self.folder / "contacts").read_text()


@contextmanager
def running(environment, folder):
    """`environment` is the virtual environment that Mailman is installed in."""
    server, config = Server(folder), folder / "mailman.cfg"
    config.write_text(CONFIG.format(folder=folder, port=server.port, password=server.password))
    (folder / "contacts").touch()
    as_root = ["--run-as-root"] if os.geteuid() == 0 else []
    with _process(environment, folder, "mailman", "-C", config, *as_root, "info") as setup:
        assert setup.wait(START_S) == 0, _logs(folder)
    with _process(environment, folder, "runner", "-C", config, "--runner=rest:0:1") as runner:
        deadline = time.monotonic() + START_S
        while not _answers(server):
            assert runner.poll() is None, _logs(folder)
            assert time.monotonic() < deadline, _logs(folder)
            time.sleep(0.1)
        yield server


@contextmanager
def _process(environment, folder, name, *arguments):
    """In a process group of its own, so that its workers end with it."""
    python, command = environment / "bin/python", environment / "bin" / name
    launcher = [python, Path(__file__).with_name("confined.py"), folder / "contacts"]
    with (
        open(folder / "output.log", "ab") as output,
        subprocess.Popen(
            [*launcher, command, *arguments],
            cwd=folder,
            env={"HOME": str(folder), "PATH": os.defpath, "LC_ALL": "C.UTF-8"},
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        ) as process,
    ):
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def _answers(server):
    with suppress(requests.ConnectionError):
        return server.call("GET", "system/versions")
    return False


def _logs(folder):
    return "".join(log.read_text() for log in folder.glob("**/*.log"))
