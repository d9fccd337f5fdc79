import re
from pathlib import Path

import reconciler.engine
from reconciler.providers.registry import provider_names
from tests.support.laposta import Laposta

TWO_LISTS = """
lists:
  a: {name: A, fields: {x: {name: X}, y: {name: Y}}}
  b: {name: B, fields: {x: {name: X}}}
templates:
  t: {name: T, subject: S, from_name: F, from_email: f@example.com, lists: [b]}
"""


def test_plan_sends_no_write_and_leaves_no_file(work):
    work.spec(TWO_LISTS)
    with work.no_writes():
        work.run("plan", "--detailed-exitcode").expect(2)
    assert [path.name for path in work.path.iterdir()] == ["specs"]


def test_fields_are_created_in_spec_order(work, ui):
    names = [f"Field {number * 7 % 20}" for number in range(20)]
    fields = {f"f{index}": {"name": name} for index, name in enumerate(names)}
    work.spec({"lists": {"a": {"name": "A", "fields": fields}}})
    work.converge()
    assert ui.names("field", list_id=ui.id("A")) == names


def test_a_target_brings_what_it_holds_and_what_it_needs(work):
    work.spec(TWO_LISTS)
    assert work.actions("--target", "lists.b") == [
        ("create", "lists.b"),
        ("create", "lists.b.fields.x"),
    ]
    assert work.actions("--target", "shop:templates.*") == [
        ("create", "lists.b"),
        ("create", "templates.t"),
    ]
    work.apply("--target", "lists.a.fields.y")
    assert [address for _, address in work.actions()] == [
        "lists.a.fields.x",
        "lists.b",
        "lists.b.fields.x",
        "templates.t",
    ]
    assert "matches no address" in work.run("plan", "--target", "lists.typo").err


def test_a_targeted_apply_keeps_the_rest_of_state(work):
    work.spec(TWO_LISTS)
    work.converge()
    managed = work.run("state", "list").out
    work.spec(TWO_LISTS.replace("name: A", "name: A2").replace("{x: {name: X}}}", "{}}"))
    work.apply("--target", "lists.a")
    assert work.run("state", "list").out == managed
    assert work.actions() == [("delete", "lists.b.fields.x")]


def test_one_accounts_failure_does_not_stop_the_others(work):
    work.spec(TWO_LISTS, account="bad-key", api_key="invalid")
    work.spec("lists: {a: {nmae: A}}", account="bad-spec")
    work.spec(TWO_LISTS, account="good")
    report = work.apply("--format", "json", code=1).json
    assert sorted(error["account"] for error in report["errors"]) == ["bad-key", "bad-spec"]
    assert report["result"]["done"] == 6
    assert Laposta(work, "good").names() == ["A", "B"]


def test_what_is_needed_to_create_is_demanded_only_then(work, ui):
    work.spec("templates: {t: {name: T}}")
    assert (
        "creating it needs subject, from_name, from_email and lists"
        in work.run("plan").expect(1).err
    )
    ui.account.add_drag_and_drop_campaign("T")
    assert work.actions() == []


def test_changing_to_a_select_needs_options(work):
    work.spec(TWO_LISTS)
    work.converge()
    work.spec(TWO_LISTS.replace("{name: Y}", "{name: Y, type: select}"))
    assert "that type needs options" in work.run("plan").expect(1).err


def test_the_engine_names_no_vendor():
    vendors = re.compile("|".join(provider_names()), re.IGNORECASE)
    files = list(Path(reconciler.engine.__file__).parent.rglob("*.py"))
    assert files
    assert [file.name for file in files if vendors.search(file.read_text("utf-8"))] == []
