"""A Peytz Mail account.

`data["lists"]` and `data["fields"]` are keyed by id, and `data["templates"]` is a list of names.
`data["subscribers"]` holds each address's values, which all lists share.
"""

import copy

from reconciler.sandbox.account import Account, Json, keep_answers, locked, unordered, without
from reconciler.sandbox.peytz.wire import Refusal

BUILT_IN_FIELDS = {
    "email": "Email",
    "foreign_id": "Foreign ID",
    "first_name": "First name",
    "last_name": "Last name",
    "full_name": "Full name",
}

VISIBILITY = ("segmentable", "backend_editable", "frontend_editable", "frontend_viewable")


def blank_field(field_id: str, place: int) -> Json:
    """`place` is the position that the field has until it is given one."""
    return {
        "id": field_id,
        **dict.fromkeys(("label", "description", "hint", "placeholder", "field_type")),
        **dict.fromkeys(("max", "min", "position", "default_value")),
        "tracked": True,
        "required": False,
        **dict.fromkeys(VISIBILITY, True),
        "selection_list": [],
        "place": place,
    }


class PeytzAccount(Account):
    # Small, so that an ordinary spec already needs more than one page.
    page_size = 10

    def empty(self) -> Json:
        fields = {
            key: blank_field(key, place)
            | {"label": label, "field_type": "string", "segmentable": False}
            for place, (key, label) in enumerate(BUILT_IN_FIELDS.items(), 1)
        }
        fields["email"].update(field_type="email", required=True, segmentable=True)
        fields["foreign_id"].update(dict.fromkeys(VISIBILITY, False))
        return {
            "lists": {},
            "fields": fields,
            "templates": [],
            "subscribers": {},
            "api_enabled": True,
        }

    def _find(self, collection: str, key: str, noun: str) -> Json:
        if key not in self.data[collection]:
            raise Refusal(404, f"No {noun} has this id")
        record: Json = self.data[collection][key]
        return record

    def find_list(self, list_id: str) -> Json:
        return self._find("lists", list_id, "mailinglist")

    def find_field(self, field_id: str) -> Json:
        return self._find("fields", field_id, "subscriber field")

    @locked
    def add_template(self, name: str) -> None:
        if name not in self.data["templates"]:
            self.data["templates"].append(name)

    @locked
    def delete_template(self, name: str) -> None:
        self.data["templates"].remove(name)

    @locked
    def delete_list(self, list_id: str) -> None:
        del self.data["lists"][list_id]

    @locked
    def delete_field(self, field_id: str) -> None:
        if field_id in BUILT_IN_FIELDS:
            raise ValueError(f"{field_id} is built in")
        del self.data["fields"][field_id]
        keep_answers(self.data["subscribers"].values(), field_id)

    @locked
    def switch_api_off(self) -> None:
        """Makes every request fail with HTTP 420."""
        self.data["api_enabled"] = False

    @locked
    def switch_api_on(self) -> None:
        self.data["api_enabled"] = True

    @locked
    def add_subscriber(self, list_id: str, email: str, values: Json | None = None) -> None:
        answers = {self.find_field(key)["id"]: value for key, value in (values or {}).items()}
        self.find_list(list_id)["subscribers"][email] = True
        self.data["subscribers"].setdefault(email, {}).update(copy.deepcopy(answers))

    @locked
    def subscribers(self, list_id: str) -> dict[str, Json]:
        members = self.find_list(list_id)["subscribers"]
        return {email: copy.deepcopy(self.data["subscribers"][email]) for email in members}

    def configuration(self) -> Json:
        return {
            "lists": unordered(
                without(row, "id", "subscribers") for row in self.data["lists"].values()
            ),
            # A field's id is the key that its owner chose, so it is configuration.
            "fields": unordered(without(row, "place") for row in self.data["fields"].values()),
            "templates": sorted(self.data["templates"]),
        }
