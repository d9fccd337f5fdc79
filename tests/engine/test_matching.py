SHOP = """
lists:
  news:
    name: News
    fields:
      city: {name: City}
    webhooks:
      crm: {event: subscribed, url: "https://crm.example.com/in"}
templates:
  welcome:
    name: Welcome
    subject: Hello
    from_name: Shop
    from_email: shop@example.com
    lists: [news]
    html: <html><body><p>Hi</p></body></html>
"""


def test_an_existing_list_is_adopted_and_not_created_again(work, ui):
    list_id = ui.add_list("News")
    work.spec("lists: {news: {name: News}}")
    with work.no_writes():
        out = work.converge().out
    assert "lists.news (already exists; will be adopted)" in out
    assert out.endswith("Recorded 1 object in state.\n")
    assert work.run("state", "list").out == f"shop:lists.news  {list_id}\n"


def test_a_list_renamed_in_the_ui_is_renamed_back(work, ui):
    work.spec(SHOP)
    work.converge()
    list_id = ui.id("News")
    ui.call("POST", f"list/{list_id}", name="Renamed by hand")
    assert work.actions() == [("update", "lists.news")]
    work.converge()
    assert [(found["list_id"], found["name"]) for found in ui.all("list")] == [(list_id, "News")]


def test_deleting_state_changes_nothing(work):
    work.spec(SHOP)
    work.converge()
    managed = work.run("state", "list").out
    work.forget_state()
    with work.no_writes():
        work.converge()
    assert work.run("state", "list").out == managed


def test_renaming_keys_is_a_move_that_children_follow(work, ui):
    work.spec(SHOP)
    work.converge()
    work.spec(SHOP.replace("news", "weekly").replace("crm:", "sync:"))
    with work.no_writes():
        out = work.converge().out
    assert "lists.weekly (moved from lists.news)" in out
    assert "lists.weekly.webhooks.sync (moved from lists.news.webhooks.crm)" in out
    assert "news" not in work.run("state", "list").out


def test_a_child_renamed_in_the_ui_is_still_followed_after_its_list_moves(work, ui):
    work.spec(SHOP)
    work.converge()
    list_id = ui.id("News")
    ui.call("POST", f"field/{ui.id('City', 'field', list_id=list_id)}", list_id=list_id, name="X")
    ui.call("POST", f"list/{list_id}", name="Y")
    work.spec(SHOP.replace("news", "weekly"))
    assert work.actions() == [("update", "lists.weekly"), ("update", "lists.weekly.fields.city")]


def test_two_candidates_are_an_error_that_lists_their_ids(work, ui):
    ids = [ui.add_list("News"), ui.add_list("News")]
    work.spec("policy: {prune: true, allow_destroy: ['*']}\nlists: {news: {name: News}}")
    with work.no_writes():
        err = work.apply(code=1).err
    assert all(id in err for id in ids)
    assert "specs/shop.yaml:5:9: error: shop:lists.news:" in err


def test_an_explicit_id_decides(work, ui):
    first, second = ui.add_list("News"), ui.add_list("News")
    work.spec({"lists": {"news": {"id": second, "description": "ours"}}})
    work.converge()
    assert {each["list_id"]: each["remarks"] for each in ui.all("list")} == {
        first: "",
        second: "ours",
    }


def test_an_id_that_does_not_exist_creates_nothing(work):
    work.spec("lists: {news: {id: nothing, name: News}}")
    with work.no_writes():
        assert "no list with this id" in work.apply(code=1).err


def test_pointing_a_key_at_another_id_releases_the_first_object(work, ui):
    work.spec("lists: {news: {name: News}}")
    work.converge()
    work.spec({"lists": {"news": {"id": ui.add_list("Other")}}})
    with work.no_writes():
        work.converge()


def test_undeclared_objects_and_omitted_attributes_are_untouched(work, ui):
    ui.add_list("Theirs")
    list_id = ui.add_list("News", remarks="by hand")
    ui.add_field(list_id, "Theirs too")
    work.spec("lists: {news: {name: News, subscribe_notification_email: a@example.com, fields: }}")
    work.converge()
    assert ui.names() == ["News", "Theirs"]
    assert ui.all("list")[1]["remarks"] == "by hand"
    assert ui.names("field", list_id=list_id) == ["Theirs too"]


def test_a_list_deleted_in_the_ui_comes_back_with_its_children_and_references(work, ui):
    work.spec(SHOP)
    work.converge()
    before = ui.account.snapshot()
    ui.call("DELETE", f"list/{ui.id('News')}")
    work.converge()
    assert ui.account.snapshot() == before


def test_a_name_that_nearly_matches_gets_a_warning(work, ui):
    list_id = ui.add_list("NEWS letter")
    work.spec("lists: {news: {name: Newsletter}}")
    assert f"add 'id: {list_id}'" in work.run("plan").err


def test_an_omitted_collection_is_read_only_while_state_manages_something_in_it(work):
    work.spec(SHOP)
    work.converge()
    work.spec("lists: {news: {name: News, fields: {city: {name: City}}}}")
    assert work.actions() == [
        ("delete", "lists.news.webhooks.crm"),
        ("delete", "templates.welcome"),
    ]
    work.apply()
    with work.requests() as made:
        work.plan()
    assert [request.path for request in made] == ["/v2/list", "/v2/field"]
