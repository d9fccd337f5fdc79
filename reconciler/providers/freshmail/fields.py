"""The API can add a field to a list, but neither change nor delete one."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator

from reconciler.providers import Attributes, Filled, Handler, Live, Values, attr
from reconciler.providers.freshmail.client import FreshMail, collection

# The reply to addField has names of its own for what getFields returns.
_ALIASES = {
    "id_hash": "hash",
    "field_name": "name",
    "personalization_tag": "tag",
    "field_type": "type",
}


def _tag(text: str) -> str:
    if not re.fullmatch(r"\w+", text):
        raise ValueError(
            "can only have letters, digits and '_'. Unless you set it, it is the field's key"
        )
    return text


class Field(Attributes):
    tag: Annotated[str, AfterValidator(_tag)] = attr(
        "What mail calls the field to insert its value. By default, its key in the spec.",
        from_key=True,
        examples=("town", "shoe_size"),
    )
    name: Filled[str] = attr("The field's label.", needed=True)
    type: str = attr(
        "What the field holds.",
        choices={"text": "0", "number": "1"},
        initial="text",
        destructive=True,
    )


def _with_usual_names(record: dict[str, Any]) -> dict[str, Any]:
    return {usual: record[own] for own, usual in _ALIASES.items() if own in record}


class Fields(Handler[FreshMail]):
    collection = "fields"
    under = "lists"
    model = Field
    natural_key = ("tag",)
    holds_data = True
    ordered = True
    created_with_parent = True

    def read(self, parent: Live | None) -> list[Live]:
        assert parent
        reply = self.client.read("subscribers_list/getFields", {"hash": parent.id})
        found = (_with_usual_names(record) | record for record in collection(reply, "fields"))
        return [self.decode(record.get("hash"), record) for record in found]

    def create(self, parent: Live | None, values: Values) -> Live | None:
        assert parent
        parameters = {"hash": parent.id, **self.encode(values)}
        record = _with_usual_names(self.client.write("subscribers_list/addField", parameters))
        return self.decode(record["hash"], record) if len(record) == len(_ALIASES) else None

    def encode(self, values: Values) -> dict[str, Any]:
        record = super().encode(values)
        return record | {"type": int(record["type"])}
