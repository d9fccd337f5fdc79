"""GitHub misbehaving, as seen by a plan that wants to comment."""

import time

import pytest

from reconciler.github import api
from tests.github.hub import BOT, NOT_ALLOWED, WORKFLOW_TOKEN, Hub


@pytest.fixture(autouse=True)
def _spec(work):
    work.spec("lists: {news: {name: News}}")


@pytest.mark.parametrize(
    ("message", "headers"),
    [
        ("Slow down", {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "99999999999"}),
        ("Slow down", {"Retry-After": "0"}),
        ("You have exceeded a secondary rate limit", {}),
    ],
)
def test_a_rate_limit_is_not_a_read_only_token(action, hub, pull, monkeypatch, message, headers):
    monkeypatch.setattr(api, "LONGEST_PAUSE_S", 0.001)
    hub.rule = lambda call: call.method == "POST" and (403, {"message": message}, headers)
    ran = action("plan", pull, code=1)
    assert "rate limit" in ran.said("error")
    assert "read-only" not in ran.log


def test_a_short_limit_and_a_failed_read_are_retried(action, hub, pull):
    troubles = {"GET": (502, {}, {}), "POST": (429, {}, {"Retry-After": "0"})}
    hub.rule = lambda call: troubles.pop(call.method, None)
    action("plan", pull)
    assert not troubles
    assert len(hub.comments) == 1


def test_a_create_with_no_verdict_is_not_repeated(action, hub, pull):
    hub.rule = lambda call: call.method == "POST" and hub.serve(call) and (502, {}, {})
    action("plan", pull, code=1)
    assert len(hub.comments) == 1


def test_a_silent_server_times_out(action, hub, pull, monkeypatch):
    monkeypatch.setattr(api, "TIMEOUT_S", 0.01)
    hub.rule = lambda call: time.sleep(0.1)
    assert "Timeout" in action("plan", pull, code=1).said("error")


@pytest.mark.parametrize("status", [200, 302])
def test_the_token_follows_nothing_to_another_origin(action, hub, pull, status):
    with Hub() as other:
        headers = {"Link": f'<{other.api_url}/user>; rel="next"', "Location": other.url}
        hub.rule = lambda call: (status, [], headers)
        action("plan", pull, code=1)
        assert other.calls == []


def test_plain_http_is_for_loopback_only(action, hub, pull, monkeypatch):
    monkeypatch.setattr(api, "is_loopback", lambda host: False)
    assert "must use https" in action("plan", pull, code=1).said("error")
    assert hub.calls == []


def test_a_wrong_token_is_an_error(action, pull):
    assert "Bad credentials" in action("plan", pull, code=1, github_token="expired").said("error")


def test_a_strange_listing_is_not_an_empty_one(action, hub, pull):
    hub.rule = lambda call: call.method == "GET" and (200, {"message": "maintenance"}, {})
    action("plan", pull, code=1)
    assert hub.writes == []


def test_without_graphql_the_token_is_taken_for_the_workflows(action, hub, pull):
    hub.rule = lambda call: call.path == "/api/graphql" and NOT_ALLOWED
    action("plan", pull)
    action("plan", pull)
    assert len(hub.comments_on(pull, BOT)) == 1


def test_an_echoed_token_is_not_repeated(action, hub, pull):
    hub.rule = lambda call: (400, {"message": f"what is {call.token}?"}, {})
    ran = action("plan", pull, code=1)
    assert WORKFLOW_TOKEN not in ran.said("error") + ran.summary
