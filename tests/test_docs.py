import re

import pytest

from tests.support.generated import BUILT_IN, PAGES, ROOT, refreshed

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


@each_page
def test_generated_tables_are_current(page):
    assert page.read_text("utf-8") == refreshed(page), "run script/docs"


def test_every_provider_has_its_generated_tables():
    assert "<!-- generated: capabilities -->" in (ROOT / "README.md").read_text("utf-8")
    for name in BUILT_IN:
        page = (ROOT / f"docs/providers/{name}.md").read_text("utf-8")
        assert f"<!-- generated: attributes {name} -->" in page


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_safety_page_names_only_tests_that_exist():
    named = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/safety.md").read_text("utf-8")))
    sources = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    assert named
    assert named - set(re.findall(r"def (test_\w+)", sources)) == set()
