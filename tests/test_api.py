import pytest

import reconciler


def test_load_plan_apply(work, ui):
    work.spec("lists: {news: {name: News}}")
    specs = reconciler.load()
    plan = reconciler.plan(specs)
    assert [(change.action, change.address) for change in plan.changes] == [
        ("create", "lists.news")
    ]
    applied = reconciler.apply(specs, expect=plan)
    assert (applied.errors, applied.summary["done"], ui.names()) == ((), 1, ["News"])
    assert reconciler.plan(specs).changes == ()
    assert reconciler.apply(specs, expect=plan).stale


def test_load_raises_with_every_mistake(work):
    work.spec("lists: {a: {nmae: A}, b: {name: B, colour: red}}")
    with pytest.raises(reconciler.SpecError) as raised:
        reconciler.load("specs")
    assert [problem.source.column for problem in raised.value.problems] == [13, 36]


def test_a_lone_string_is_one_glob(work, ui):
    ui.add_list("Precious")
    work.spec("policy: {prune: true}\nlists:")
    applied = reconciler.apply(reconciler.load(), allow_destroy="lists.old-*")
    assert (applied.summary["refused"], ui.names()) == (1, ["Precious"])


def test_no_repr_holds_a_credential(work):
    work.spec("lists: {news: {name: News}}")
    specs = reconciler.load()
    assert work.login() not in repr([specs, specs.accounts[0].connection, reconciler.apply(specs)])


def test_every_public_name_exists():
    assert all(getattr(reconciler, name).__name__ == name for name in reconciler.__all__)
