import contextlib
import io
from importlib.metadata import EntryPoint

import pytest

from reconciler.conformance.command import run
from reconciler.providers import registry
from reconciler.sandbox import Sandbox
from tests.conformance import plugin
from tests.support.workspace import Result


@pytest.fixture(scope="module")
def sandbox():
    """One that does not record, since these tests make many thousands of requests."""
    with Sandbox() as running:
        yield running


@pytest.fixture
def conformance(work, monkeypatch):
    """Runs the command in this process."""
    monkeypatch.delenv("CI", raising=False)

    def command(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            code = run(arguments)
        return Result(code, out.getvalue(), err.getvalue())

    return command


@pytest.fixture
def server(work, monkeypatch):
    """Installs the plugin, writes `connection.yaml` for it, and gives its empty server."""
    entry = EntryPoint("listserver", f"{plugin.__name__}:driver", "reconciler.providers")
    monkeypatch.setitem(registry._entry_points(), entry.name, [entry])
    monkeypatch.setattr(plugin, "server", plugin.Server())
    monkeypatch.setenv("LIST_PASSWORD", "not-for-showing")
    work.write(
        "connection.yaml",
        """
        version: 1
        provider: listserver
        connection:
          base_url: http://127.0.0.1
          password: ${LIST_PASSWORD}
        """,
    )
    yield plugin.server
    registry.load_driver.cache_clear()
