import pytest

from reconciler.sandbox import Sandbox
from tests.support.terminal import Terminal

SPEC = "lists: {news: {name: News, description: ours}}"


@pytest.mark.parametrize(("answer", "code", "lists"), [("y", 0, ["News"]), ("", 1, [])])
def test_apply_shows_the_plan_and_asks(work, ui, answer, code, lists):
    work.spec(SPEC)
    terminal = Terminal(work, "apply")
    assert "+ lists.news" in terminal.read_until("Apply these changes?")
    terminal.type(f"{answer}\n")
    assert (terminal.finish()[0], ui.names()) == (code, lists)


def test_a_yes_does_not_cover_what_changed_while_the_question_waited(work, ui):
    work.spec(SPEC)
    terminal = Terminal(work, "apply")
    terminal.read_until("Apply these changes?")
    ui.add_list("News", remarks="theirs")
    with work.no_writes():
        terminal.type("y\n")
        code, shown = terminal.finish()
    assert code == 1
    assert "this update was not in the reviewed plan" in shown


def test_apply_without_a_terminal_refuses(work):
    work.spec(SPEC)
    with work.no_writes():
        process = work.start("apply")
        _, err = process.communicate(timeout=30)
    assert process.returncode == 1
    assert "--yes" in err


@pytest.mark.parametrize(("environment", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour(work, environment, coloured):
    work.spec(SPEC)
    _, shown = Terminal(work, "plan", **environment).finish()
    assert "+ lists.news" in shown
    assert ("\x1b[32m" in shown) == coloured


def test_long_work_shows_progress(work):
    with Sandbox(latency_ms=1500) as slow:
        work.spec(SPEC, url=slow.url)
        assert "Reading: 0 requests" in Terminal(work, "plan").finish()[1]
