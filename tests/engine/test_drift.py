import pytest

from tests.support.scenarios import each_scenario

SPEC = """
lists:
  news:
    name: News
    description: Weekly
    fields:
      city: {name: City, required: false}
      size: {name: Size, type: select, options: [S, M]}
    webhooks:
      crm: {event: subscribed, url: "https://crm.example.com/in"}
"""
TEMPLATE = """
templates:
  t: {name: T, subject: S, from_name: F, from_email: f@example.com, lists: [news], html: <p>Hi</p>}
"""


def findings(work, code):
    with work.no_writes():
        return work.run("drift", "--format", "json").expect(code).json["findings"]


def statuses(work, code):
    return [(found["status"], found["address"]) for found in findings(work, code)]


@pytest.fixture
def news(work, ui):
    work.spec(SPEC)
    work.converge()
    return ui.id("News")


@pytest.fixture
def busy_week(work, ui, news):
    ui.call("POST", f"list/{news}", remarks="Daily")
    (webhook,) = ui.all("webhook", list_id=news)
    ui.call("DELETE", f"webhook/{webhook['webhook_id']}", list_id=news)
    ui.add_list("Stray")
    work.spec(SPEC.replace("required: false", "required: true"))


@pytest.mark.usefixtures("busy_week")
def test_one_run_tells_four_kinds_of_difference_apart(work):
    found = {
        f["address"]: (f["status"], f["source"]["line"], f["attributes"]) for f in findings(work, 2)
    }
    assert found == {
        "lists.news": ("changed", 7, {"description": {"expected": "Weekly", "live": "Daily"}}),
        "lists.news.fields.city": ("pending", 9, {"required": {"expected": True, "live": False}}),
        "lists.news.webhooks.crm": (
            "missing",
            12,
            {
                "event": {"expected": "subscribed", "live": None},
                "url": {"expected": "https://crm.example.com/in", "live": None},
            },
        ),
        "lists.stray": ("unmanaged", 4, {"name": {"expected": None, "live": "Stray"}}),
    }


@pytest.mark.usefixtures("busy_week")
def test_without_state_every_difference_is_changed_or_missing(work):
    work.forget_state()
    assert statuses(work, 2) == [
        ("changed", "lists.news"),
        ("changed", "lists.news.fields.city"),
        ("missing", "lists.news.webhooks.crm"),
        ("unmanaged", "lists.stray"),
    ]


@pytest.mark.usefixtures("busy_week")
def test_apply_reverts_drift(work):
    work.converge()
    assert statuses(work, 0) == [("unmanaged", "lists.stray")]


@pytest.mark.usefixtures("busy_week")
def test_no_file_is_written(work):
    def files():
        return {
            p: (p.read_bytes(), p.stat().st_mtime_ns) for p in work.path.rglob("*.*") if p.is_file()
        }

    before = files()
    findings(work, 2)
    assert files() == before
    work.forget_state()
    before = files()
    findings(work, 2)
    assert files() == before


@each_scenario
def test_every_provider_tells_a_spec_edit_from_an_outside_one(work, scenario):
    scenario.spec(work, scenario.before)
    work.converge()
    assert {status for status, _ in statuses(work, 0)} <= {"unverifiable"}

    scenario.spec(work, scenario.after)
    assert {status for status, _ in statuses(work, 0)} - {"unverifiable"} == {"pending"}

    scenario.spec(work, scenario.before)
    record = next(iter(work.vendor(scenario.provider).data["lists"].values()))
    key = "title" if "title" in record else "name"
    was, record[key] = record[key], "Edited"
    (found,) = (f for f in findings(work, 2) if f["status"] != "unverifiable")
    assert found["status"] == "changed"
    assert found["attributes"] == {"name": {"expected": was, "live": "Edited"}}


def test_an_edit_on_both_sides_is_changed_and_pending(work, ui, news):
    ui.call("POST", f"list/{news}", remarks="Daily")
    work.spec(SPEC.replace("Weekly", "Monthly"))
    changed, pending = findings(work, 2)
    assert (changed["status"], pending["status"]) == ("changed", "pending")
    assert "The spec was edited too" in changed["remedy"]
    assert "pull" not in changed["remedy"]


def test_the_same_edit_on_both_sides_is_no_finding(work, ui, news):
    ui.call("POST", f"list/{news}", remarks="Daily")
    work.spec(SPEC.replace("Weekly", "Daily"))
    assert findings(work, 0) == []


@pytest.mark.usefixtures("news")
def test_what_enters_or_leaves_the_spec_is_pending(work):
    work.spec(SPEC.replace("city: {name: City, required: false}", "age: {name: Age}"))
    assert statuses(work, 0) == [
        ("pending", "lists.news.fields.age"),
        ("pending", "lists.news.fields.city"),
    ]


@pytest.mark.usefixtures("news")
def test_a_renamed_key_is_no_finding(work):
    work.spec(SPEC.replace("news:", "letter:"))
    assert findings(work, 0) == []


def test_a_deleted_list_is_one_finding(work, ui, news):
    work.spec(SPEC + TEMPLATE)
    work.converge()
    ui.call("DELETE", f"list/{news}")
    assert statuses(work, 2) == [("missing", "lists.news")]


def test_ignored_addresses_and_omitted_attributes_are_not_reported(work, ui, news):
    ui.add_list("Test run")
    ui.call("POST", f"field/{ui.id('City', 'field', list_id=news)}", list_id=news, name="Town")
    ui.call("POST", f"list/{news}", subscribe_notification_email="team@example.com")
    assert len(findings(work, 2)) == 2
    work.spec(SPEC + "policy: {ignore: ['lists.test-*', '*.city']}")
    assert findings(work, 0) == []


def test_built_in_fields_are_not_unmanaged(work, ui, news):
    assert any(field["is_email"] for field in ui.all("field", list_id=news))
    work.spec("fields: {}", provider="peytz", account="hall")
    assert work.vendor("peytz", "hall").find_field("first_name")
    assert findings(work, 0) == []


@pytest.mark.parametrize(
    ("provider", "body", "edit"),
    [
        (
            "ubivox",
            "language: da, from_name: Shop, from_email: a@example.com, primary_data_fields: []",
            ("from_name", "Shop", "Store"),
        ),
        (
            "peytz",
            "default_template: plain, send_confirmation_mail: false, send_welcome_mail: true",
            ("send_welcome_mail", "true", "false"),
        ),
    ],
)
def test_a_write_only_attribute_is_unverifiable_until_the_spec_changes(work, provider, body, edit):
    name, old, new = edit
    work.spec(f"lists: {{news: {{name: News, {body}}}}}", provider=provider)
    work.converge()
    (found,) = findings(work, 0)
    assert found["status"] == "unverifiable"
    assert found["attributes"][name]["unreadable"]

    work.spec(f"lists: {{news: {{name: News, {body.replace(old, new)}}}}}", provider=provider)
    assert [f["status"] for f in findings(work, 0) if name in f["attributes"]] == ["pending"]
    work.forget_state()
    assert statuses(work, 0) == [("unverifiable", "lists.news")]


def test_drag_and_drop_content_is_unverifiable(work, ui):
    ui.account.add_drag_and_drop_campaign("T")
    work.spec("templates: {t: {name: T, html: <p>Hi</p>}}")
    (found,) = findings(work, 0)
    assert (found["status"], list(found["attributes"])) == ("unverifiable", ["html"])


def test_the_vendors_footer_is_not_drift_but_an_edit_is(work, ui):
    work.spec(SPEC + TEMPLATE)
    work.converge()
    assert findings(work, 0) == []
    ui.call("POST", f"campaign/{ui.id('T', 'campaign')}/content", html="<p>Bye</p>")
    assert statuses(work, 2) == [("changed", "templates.t")]


def test_the_remedy_warns_when_reverting_erases_data(work, ui, news):
    size = ui.id("Size", "field", list_id=news)
    ui.call("POST", f"field/{size}", list_id=news, datatype="text")
    (found,) = findings(work, 2)
    assert "erases subscriber data" in found["remedy"]


def test_the_remedy_is_the_vendors_ui_where_the_api_cannot_revert(work):
    work.spec("lists: {news: {name: News, fields: {city: {name: City}}}}", provider="freshmail")
    work.converge()
    account = work.vendor("freshmail")
    account.edit_field(next(iter(account.data["lists"])), "city", name="Town")
    (found,) = findings(work, 2)
    assert "change it back in FreshMail" in found["remedy"]


def test_an_ambiguous_match_is_an_error_and_not_clean(work, ui):
    ui.add_list("News")
    ui.add_list("News")
    work.spec("lists: {news: {name: News}}")
    report = work.run("drift", "--format", "json").expect(1).json
    assert report["accounts"] == {}
    assert [(e["account"], e["address"]) for e in report["errors"]] == [("shop", "lists.news")]
