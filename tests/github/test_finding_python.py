"""The first step of action.yml, with an installer that only says which Python ran it."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from ruamel.yaml import YAML

STEP = YAML(typ="safe").load(Path(__file__).parents[2] / "action.yml")["runs"]["steps"][0]


@pytest.fixture
def first_step(work):
    work.write("action/reconciler/github/install.py", "import sys; print(sys.executable)")
    work.write("bin/python3", "#!/bin/sh\nexit 1\n").chmod(0o755)
    env = {
        "PATH": work.path / "bin",
        "RUNNER_TEMP": work.path,
        "RUNNER_TOOL_CACHE": work.path / "tool cache",
        "GITHUB_ACTION_PATH": work.path / "action",
        "GITHUB_OUTPUT": work.path / "output",
    }
    command = [shutil.which("bash"), "--noprofile", "--norc", "-eo", "pipefail", "-c", STEP["run"]]
    return lambda: subprocess.run(command, env=env, capture_output=True, text=True)


def test_the_tool_cache_is_tried_after_the_path(work, first_step):
    cached = work.write(
        "tool cache/Python/3.12.1/x64/bin/python3", f'#!/bin/sh\nexec "{sys.executable}" "$@"\n'
    )
    cached.chmod(0o755)
    assert first_step().returncode == 0
    assert (work.path / "output").read_text() == f"python={sys.executable}\n"


def test_without_a_python_it_says_what_to_do(first_step):
    done = first_step()
    assert done.returncode == 1
    assert done.stdout.startswith("::error::reconciler needs Python 3.11 or newer")
