"""What a release stored must open, whole, in every later one. Never edit or regenerate a folder.

Each holds specs, the state and sandbox data that an apply of slightly older specs left, and the
plan that was saved from there.
"""

import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/plan.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def stored(request, work, monkeypatch):
    monkeypatch.delenv("CRM_TOKEN", raising=False)
    shutil.copytree(request.param, work.path, dirs_exist_ok=True)
    shutil.copytree(request.param / "rehearsal", work.path / ".reconciler/sandbox")
    return request.param


def test_there_is_a_release_to_test():
    assert RELEASES


def test_its_specs_are_valid(work, stored):
    assert work.run("validate").expect(0).err == ""


def test_its_state_opens_whole(work, stored):
    kept = [
        {"account": file.stem, "address": address, "id": entry["id"]}
        for file in sorted(stored.glob("rehearsal/state/*.json"))
        for address, entry in json.loads(file.read_bytes())["resources"].items()
    ]
    assert work.run("state", "list", "--sandbox", "--format", "json").json["resources"] == kept
    # Only state that was understood can say that all the differences are edits to the specs.
    summary = work.run("drift", "--sandbox", "--format", "json").expect(0).json["summary"]
    assert summary["pending"] > 0


def test_its_saved_plan_applies(work, stored):
    saved = json.loads((stored / "plan.json").read_bytes())
    assert work.plan("--sandbox")["digest"] == saved["digest"]
    applied = work.run("apply", "--sandbox", "--plan", "plan.json", "--allow-destroy", "*").expect(
        0
    )
    assert f"Applied: {len(saved['changes'])} done." in applied.out
    assert work.actions("--sandbox") == []
