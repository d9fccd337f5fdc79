import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from server import running

EXAMPLE = Path(__file__).parents[1] / "specs/community.yaml"


class Project:
    """A user's folder, and the installed command run in it."""

    def __init__(self, folder):
        self.folder = folder
        self.spec = folder / "specs/community.yaml"
        self.spec.parent.mkdir()
        shutil.copy(EXAMPLE, self.spec)

    def edit(self, old, new):
        assert old in self.spec.read_text()
        self.spec.write_text(self.spec.read_text().replace(old, new))

    def cut(self, start):
        """Remove everything from this text on."""
        self.spec.write_text(self.spec.read_text()[: self.spec.read_text().index(start)])

    def replace_collections(self, text):
        self.cut("domains:")
        self.spec.write_text(self.spec.read_text() + text)

    def run(self, *arguments, code=0, program="reconciler"):
        command = [Path(sys.executable).with_name(program), *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=600)
        assert done.returncode == code, done.stdout + done.stderr
        assert os.environ["MAILMAN_PASSWORD"] not in done.stdout + done.stderr
        return done

    def json(self, *arguments, code=0):
        return json.loads(self.run(*arguments, "--format", "json", code=code).stdout)

    def apply(self, *arguments, code=0):
        done = self.run("apply", "--yes", *arguments, code=code)
        return done.stdout + done.stderr

    def converge(self, *arguments):
        self.apply(*arguments)
        assert self.json("plan")["changes"] == []


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    if not (environment := os.environ.get("MAILMAN_VENV")):
        pytest.fail("set MAILMAN_VENV to a virtual environment with Mailman in it", pytrace=False)
    with running(Path(environment).absolute(), tmp_path_factory.mktemp("mailman")) as started:
        yield started


@pytest.fixture
def project(tmp_path, monkeypatch):
    """Starts with the example spec."""
    monkeypatch.setenv("MAILMAN_PASSWORD", "wr0ng5ecret")
    return Project(tmp_path)


@pytest.fixture
def mailman(server, project, monkeypatch):
    """The server, empty. Whatever a test does, Mailman must have no mail to send afterwards."""
    monkeypatch.setenv("MAILMAN_URL", server.url)
    monkeypatch.setenv("MAILMAN_PASSWORD", server.password)
    server.clear()
    yield server
    assert server.queued_mail() == []
    assert server.contacts() == ""
