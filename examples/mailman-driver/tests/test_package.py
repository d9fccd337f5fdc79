"""What needs no server."""

import ast
from pathlib import Path

import pytest
import reconciler_mailman

import reconciler.providers


def test_it_imports_only_public_names():
    used = set()
    for file in Path(reconciler_mailman.__file__).parent.glob("**/*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                used.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                used.update(f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Attribute) and node.attr.startswith("_"):
                assert ast.unparse(node.value) == "self" or node.attr == "__init__"
    ours = {name for name in used if name.split(".")[0] == "reconciler"}
    assert ours
    assert ours <= {f"reconciler.providers.{name}" for name in reconciler.providers.__all__}


def test_providers_shows_what_it_can_do(project):
    (mailman,) = [p for p in project.json("providers")["providers"] if p["name"] == "mailman"]
    assert {(kind["under"], kind["collection"]) for kind in mailman["kinds"] if kind["delete"]} == {
        (None, "domains"),
        (None, "lists"),
        ("domains", "templates"),
        ("lists", "templates"),
    }


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("mail_host: lists", "mail_host: Lists", "'mail_host' must be a host name in lower case"),
        ("list_name: users", "list_name: users@example.com", "'list_name' must be the part"),
        ("Questions and answers", '"Two\\nlines"', "'description' must be a single line"),
        ("https://www.example.com/mail/welcome.txt", '""', "'url' cannot be empty"),
        ("https://www.example.com/mail/welcome.txt", "welcome.txt", "'url' must be a web address"),
    ],
)
def test_validate_refuses_what_mailman_cannot_hold(project, old, new, complaint):
    project.edit(old, new)
    (error,) = project.json("validate", code=1)["errors"]
    assert complaint in error["message"]
