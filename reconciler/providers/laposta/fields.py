import re
import unicodedata
from itertools import count
from typing import Any

from reconciler.providers import Attributes, Live, Options, ProviderError, Values, attr
from reconciler.providers.laposta.client import Objects

TYPES = {
    "text": "text",
    "number": "numeric",
    "date": "date",
    "select": "select_single",
    "multiselect": "select_multiple",
}


class Field(Attributes):
    name: str = attr("The field's label. Laposta derives its merge tag from this.", needed=True)
    type: str = attr(
        "What the field holds. Changing it erases every subscriber's value.",
        wire="datatype",
        choices=TYPES,
        initial="text",
        destructive=True,
    )
    required: bool = attr("Whether subscribers must fill it in.", initial=False)
    default: str = attr("Shown in mail to subscribers who have no value.", wire="defaultvalue")
    options: Options = attr(
        "The choices, in order.", only_for=("select", "multiselect"), needed=True, sparse=True
    )
    datatype_display: str = attr(
        "Whether the choices are a drop-down or radio buttons.",
        choices=("select", "radio"),
        only_for=("select",),
        initial="select",
        sparse=True,
    )
    in_form: bool = attr("Whether it is on the sign-up form.", initial=True)
    in_list: bool = attr("Whether it is a column in Laposta's subscriber overview.", initial=True)


def _label(text: object) -> str:
    return unicodedata.normalize("NFC", str(text)).strip()


class Fields(Objects):
    collection = "fields"
    under = "lists"
    noun = "field"
    model = Field
    holds_data = True
    ordered = True

    def from_record(self, record: dict[str, Any]) -> Live:
        options = record.get("options_full")
        if options:
            record = {**record, "options": [option["value"] for option in options]}
        live = super().from_record(record)
        live.builtin = record.get("is_email") in (True, "true", "1")
        live.memo = options
        return live

    def may_be_builtin(self, values: Values) -> bool:
        # The address field's name follows the account's language.
        return re.match(r"(?i)\s*e-?mail", values.get("name", "")) is not None

    def update(self, parent: Live | None, live: Live, changes: Values) -> Live:
        parameters = self.encode(changes)
        if "options" in changes and "type" not in changes:
            parameters["options_full"] = self._keeping_ids(live, parameters.pop("options"))
        return self.post(self.route(live), parent, parameters)

    @staticmethod
    def _keeping_ids(live: Live, labels: list[str]) -> dict[int, str]:
        """Subscribers' answers hang on the options' ids. New options take 0, -1, -2 and so on."""
        if live.attributes["options"] and not live.memo:
            raise ProviderError("the options' ids were not returned, so answers could be lost")
        ids = {_label(option["value"]): option["id"] for option in reversed(live.memo or [])}
        new_ids = count(0, -1)
        return {
            ids[_label(label)] if _label(label) in ids else next(new_ids): label for label in labels
        }
