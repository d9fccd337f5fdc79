"""The installed command against a real Mailman, judged through Mailman's own API."""

import json
import shutil

import pytest

HOST = "lists.example.com"
ANNOUNCE, BOARD, USERS = (f"{name}@{HOST}" for name in ("announce", "board", "users"))
WELCOME, FOOTER = "list:user:notice:welcome", "list:member:regular:footer"
WELCOME_URL = "https://www.example.com/mail/welcome.txt"


def everything(mailman):
    """All that Mailman tells of its domains and lists, bar when they were made."""
    found = {"domains": mailman.entries("domains")}
    for host in mailman.domains():
        found[host] = mailman.templates(f"domains/{host}")
    for address in mailman.lists():
        settings = mailman.settings(address) | {"created_at": None, "http_etag": None}
        found[address] = settings, mailman.templates(f"lists/{address}")
    return found


def test_the_example_converges(project, mailman):
    assert project.json("plan", "--detailed-exitcode", code=2)["summary"]["create"] == 6
    assert mailman.domains() == []
    project.converge()

    assert mailman.call("GET", f"domains/{HOST}")["description"] == "The project's lists"
    assert mailman.lists() == [ANNOUNCE, BOARD, USERS]
    announce, board, users = map(mailman.settings, mailman.lists())
    assert (announce["display_name"], announce["reply_to_address"]) == ("Announcements", USERS)
    assert (board["advertised"], board["archive_policy"]) == (False, "private")
    assert (users["subject_prefix"], users["max_message_size"]) == ("[users] ", 200)
    assert mailman.templates(f"lists/{ANNOUNCE}") == {WELCOME: WELCOME_URL}
    assert mailman.templates(f"domains/{HOST}") == {
        FOOTER: "https://www.example.com/mail/$language/footer.txt"
    }
    assert project.json("drift")["findings"] == []


def test_the_starter_converges(project, mailman):
    project.spec.unlink()
    project.run("init", "--provider", "mailman")
    project.converge()
    assert mailman.lists() == [ANNOUNCE]


def test_drift_finds_outside_edits_and_apply_reverts_them(project, mailman):
    project.apply()
    mailman.call("PATCH", f"lists/{BOARD}/config", archive_policy="public", info="Not in the spec")
    mailman.call("PATCH", f"lists/{ANNOUNCE}/uris", **{WELCOME: f"{WELCOME_URL}?key=hunter2"})
    mailman.call("DELETE", f"lists/{USERS}")
    mailman.call("POST", "lists", fqdn_listname=f"social@{HOST}")

    findings = {found["address"]: found for found in project.json("drift", code=2)["findings"]}
    assert {address: found["status"] for address, found in findings.items()} == {
        "lists.board": "changed",
        "lists.announce.templates.welcome": "changed",
        "lists.users": "missing",
        "lists.social": "unmanaged",
    }
    assert findings["lists.board"]["attributes"] == {
        "archive_policy": {"expected": "private", "live": "public"}
    }
    assert "hunter2" not in str(findings)

    project.converge()
    board = mailman.settings(BOARD)
    assert (board["archive_policy"], board["info"]) == ("private", "Not in the spec")
    assert mailman.templates(f"lists/{ANNOUNCE}") == {WELCOME: WELCOME_URL}
    assert mailman.lists() == [ANNOUNCE, BOARD, f"social@{HOST}", USERS]


def test_pull_accepts_outside_edits(project, mailman):
    project.apply()
    mailman.call("PATCH", f"lists/{USERS}/config", display_name="Helpdesk", max_message_size=500)
    mailman.call("PATCH", f"lists/{ANNOUNCE}/uris", **{WELCOME: "mailman:///hello.txt"})
    text, live = project.spec.read_text(), everything(mailman)

    project.run("pull")
    assert project.spec.read_text() == (
        text.replace("name: Users", "name: Helpdesk")
        .replace("size: 200", "size: 500")
        .replace(WELCOME_URL, "mailman:///hello.txt")
    )
    assert project.json("drift")["findings"] == []
    assert everything(mailman) == live


def test_an_imported_spec_rebuilds_the_server(project, mailman):
    for host in ("example.com", "example.org"):
        mailman.call("POST", "domains", mail_host=host, description=f"Lists at {host}")
        mailman.call("POST", "lists", fqdn_listname=f"news@{host}")
    mailman.call("POST", "lists", fqdn_listname="staff@example.org", style_name="private-default")
    settings = {"display_name": "Blåbær & <co>", "info": "One\nTwo", "preferred_language": "da"}
    mailman.call("PATCH", "lists/news@example.org/config", subject_prefix="[nyt] ", **settings)
    mailman.call("PATCH", "lists/news@example.org/uris", **{WELCOME: WELCOME_URL})
    mailman.call("PATCH", "domains/example.com/uris", **{FOOTER: "mailman:///footer.txt"})
    before = everything(mailman)

    project.cut("domains:")
    project.run("import")
    assert project.json("plan")["changes"] == []
    assert everything(mailman) == before

    mailman.clear()
    shutil.rmtree(project.folder / ".reconciler")
    project.converge()
    # The private style leaves these null, which no spec can say.
    before["staff@example.org"][0].update(
        reply_goes_to_list="no_munging", reply_to_address="", first_strip_reply_to=False
    )
    assert everything(mailman) == before


def test_deleting_a_list_shows_its_members_and_needs_consent(project, mailman):
    project.apply()
    for email in ("one@example.org", "two@example.org"):
        mailman.subscribe(BOARD, email)
    project.cut("  board:")
    project.edit("name: Users", "name: Helpdesk")
    before = everything(mailman)

    assert "The list has 2 subscribers." in project.run("plan").stdout
    assert "--allow-destroy community:lists.board" in project.apply(code=1)
    project.apply("--allow-destroy", "lists.users", code=1)
    assert everything(mailman) == before
    assert len(mailman.members(BOARD)) == 2

    project.converge("--allow-destroy", "lists.board")
    assert mailman.lists() == [ANNOUNCE, USERS]


def test_a_domain_never_takes_a_list_with_it(project, mailman):
    project.apply()
    hidden = f"hidden@{HOST}"
    mailman.call("POST", "lists", fqdn_listname=hidden, style_name="private-default")
    mailman.subscribe(hidden, "one@example.org")
    project.cut("domains:")

    output = project.apply("--allow-destroy", "*", code=1)
    assert f"would delete its lists and their members with it: {hidden}." in output
    assert (mailman.domains(), mailman.lists()) == ([HOST], [hidden])
    assert len(mailman.members(hidden)) == 1

    mailman.call("DELETE", f"lists/{hidden}")
    project.converge()
    assert mailman.domains() == []


@pytest.mark.parametrize("policy", ["prune: true", "prune: true, ignore: [lists.*]"])
def test_pruning_a_domain_spares_lists_that_the_spec_does_not_cover(project, mailman, policy):
    mailman.call("POST", "domains", mail_host=HOST)
    mailman.call("POST", "lists", fqdn_listname=USERS)
    lists = "lists: {}" if "ignore" in policy else ""
    project.replace_collections(f"policy: {{{policy}}}\n{lists}\ndomains: {{}}\n")

    assert USERS in project.apply("--allow-destroy", "*", code=1)
    assert mailman.lists() == [USERS]


def test_a_member_survives_every_other_change(project, mailman):
    project.apply()
    mailman.subscribe(ANNOUNCE, "one@example.org")
    (member,) = mailman.members(ANNOUNCE)
    settings = mailman.settings(ANNOUNCE)
    log = mailman.folder / "var/logs/mailman.log"
    start = len(log.read_text())

    project.edit("The project's lists", "Ours\n    alias_domain: in.example.com")
    project.edit("footer.txt", "end.txt")
    project.edit(WELCOME, "list:user:notice:goodbye")
    project.edit("  welcome:", "  goodbye:")
    project.edit("  announce:", "  news:")
    project.edit("  main:", "  ours:")
    project.edit("domain: main", "domain: ours")
    project.edit("Releases and security notices", '""')
    project.edit("explicit_header", "point_to_list")
    project.edit("reply_to: users", "reply_to: board")
    project.edit("member_action: hold", "member_action: reject")
    changes = {
        "name": "News",
        "advertised": "false",
        "info": "More",
        "subject_prefix": "News -",
        "preferred_language": "de",
        "subscription_policy": "moderate",
        "unsubscription_policy": "open",
        "default_nonmember_action": "discard",
        "archive_policy": "never",
        "member_roster_visibility": "members",
        "dmarc_mitigate_action": "reject",
        "max_message_size": 0,
        "send_welcome_message": "false",
        "send_goodbye_message": "false",
    }
    project.edit("name: Announcements", "\n    ".join(f"{k}: {v}" for k, v in changes.items()))
    project.cut("  board:")
    project.converge("--allow-destroy", "lists.board")

    # A new address is a manual step, never a delete and a create.
    project.edit("list_name: announce", "list_name: news")
    project.apply("--allow-destroy", "*", code=2)
    project.edit("list_name: news", "list_name: announce")
    shutil.rmtree(project.folder / ".reconciler")
    project.converge()

    requests = [
        line.split('"')[1] for line in log.read_text()[start:].splitlines() if "/3.1/" in line
    ]
    assert any(request.startswith("PATCH") for request in requests)
    assert [r for r in requests if "member/" in r or "/members" in r or "/roster" in r] == []
    now = mailman.settings(ANNOUNCE)
    assert sum(now[key] != settings[key] for key in now.keys() - {"http_etag"}) == len(changes) + 4
    assert mailman.templates(f"lists/{ANNOUNCE}") == {"list:user:notice:goodbye": WELCOME_URL}
    assert mailman.members(ANNOUNCE) == [member]


def test_a_templates_login_is_kept_and_stays_on_its_host(project, mailman):
    project.apply()
    login = {"username": "fetcher", "password": "fetch-secret"}
    mailman.call("PATCH", f"lists/{ANNOUNCE}/uris", **{WELCOME: WELCOME_URL}, **login)

    project.edit("welcome.txt", "hello.txt")
    output = project.apply("--verbose")
    project.edit("www.example.com/mail/hello", "www.example.org/mail/hello")
    output += project.apply(code=1)

    (template,) = mailman.entries(f"lists/{ANNOUNCE}/uris")
    assert template.items() >= {"uri": "https://www.example.com/mail/hello.txt", **login}.items()
    assert "must not follow it to another host" in output
    assert "fetch-secret" not in output


def test_a_wrong_password_is_said_plainly(project, mailman, monkeypatch):
    monkeypatch.setenv("MAILMAN_PASSWORD", "wr0ng5ecret")
    assert "username and password were not accepted" in project.apply(code=1)


def test_mailmans_refusal_is_passed_on(project, mailman):
    # Both addresses have the list id users.lists.example.com.
    mailman.call("POST", "domains", mail_host="example.com")
    mailman.call("POST", "lists", fqdn_listname="users.lists@example.com")
    before = mailman.settings("users.lists@example.com")
    assert "Mailing list exists" in project.apply(code=1)
    assert mailman.settings("users.lists@example.com") == before


def test_mailman_knows_every_template_name(project, mailman):
    kinds = project.json("providers", "mailman")["providers"][0]["kinds"]
    names = {
        kind["under"]: kind["attributes"]["name"]["choices"] for kind in kinds if kind["under"]
    }
    blocks = {
        under: {"templates": {n.replace(":", "-"): {"name": n, "url": WELCOME_URL} for n in some}}
        for under, some in names.items()
    }
    domains = {"main": {"mail_host": HOST, **blocks["domains"]}}
    lists = {"users": {"list_name": "users", "domain": "main", **blocks["lists"]}}
    project.replace_collections(f"domains: {json.dumps(domains)}\nlists: {json.dumps(lists)}\n")
    project.converge()
    assert set(mailman.templates(f"domains/{HOST}")) == set(names["domains"])
    assert set(mailman.templates(f"lists/{USERS}")) == set(names["lists"])


def test_the_conformance_suite_passes(project, mailman):
    project.cut("domains:")
    # The suite would make a list for each template name. The test above tries them all on one.
    names = [f"--set=templates.name={name}" for name in (WELCOME, FOOTER)]
    done = project.run("-m", "reconciler.conformance", project.spec, *names, program="python")
    assert " passed, 0 failed" in done.stdout
    assert mailman.domains() == []
