"""/api/v1/subscriber_fields, which belong to the account and which the API cannot delete."""

import re

from werkzeug.wrappers import Request, Response

from reconciler.sandbox.account import Json, keep_answers, without
from reconciler.sandbox.exchange import json_response
from reconciler.sandbox.peytz.account import BUILT_IN_FIELDS, VISIBILITY, PeytzAccount, blank_field
from reconciler.sandbox.peytz.wire import (
    Check,
    Refusal,
    blank_or,
    is_boolean,
    is_filled,
    is_text,
    no_body,
    page_of,
    routes,
    validate,
    wrapped,
)
from reconciler.sandbox.syntax import slug

_NUMBERS = ("integer", "float", "decimal", "range")
_BOUNDED = ("string", "password", "text", "datetime", "date", "time", *_NUMBERS)
_SELECTS = ("select", "radio_buttons", "check_boxes")
_PLAIN = ("boolean", "email", "url", "tel", "file", "hidden", "country", "time_zone")


def _is_selection_list(value: object) -> bool:
    return isinstance(value, list) and all(
        isinstance(option, dict) and is_filled(option.get("key")) and is_filled(option.get("value"))
        for option in value
    )


_is_bound = blank_or(lambda value: type(value) in (int, float, str))
_SETTINGS: dict[str, Check] = {
    "label": is_filled,
    "field_type": lambda value: value in (*_BOUNDED, *_SELECTS, *_PLAIN),
    "description": is_text,
    "hint": is_text,
    "placeholder": is_text,
    "max": _is_bound,
    "min": _is_bound,
    "required": is_boolean,
    "default_value": lambda value: not isinstance(value, dict),
    "selection_list": _is_selection_list,
    **dict.fromkeys(VISIBILITY, is_boolean),
    "position": lambda value: value is None or type(value) is int,
    "tracked": is_boolean,
}


def _position(field: Json) -> int:
    return int(field["place"] if field["position"] is None else field["position"])


def _shown(field: Json) -> Json:
    shown = without(field, "place") | {"position": _position(field)}
    if field["id"] in BUILT_IN_FIELDS:
        shown["mandatory_field"] = True
    elif field["field_type"] not in _BOUNDED:
        del shown["min"], shown["max"]
    if field["field_type"] not in _SELECTS:
        del shown["selection_list"]
    return shown


def _edited(field: Json, sent: Json) -> Json:
    edited = field | {name: sent[name] for name in _SETTINGS if name in sent}
    validate(edited, _SETTINGS, 422)
    return edited


def _add(account: PeytzAccount, field_id: object, sent: Json) -> None:
    fields = account.data["fields"]
    if not isinstance(field_id, str) or not re.fullmatch(r"[\w-]+", field_id):
        raise Refusal(422, "Missing or invalid: id")
    if field_id in fields:
        raise Refusal(409, f"The id {field_id} belongs to another subscriber field")
    fields[field_id] = _edited(blank_field(field_id, len(fields) + 1), sent)


@routes.on("GET", "/subscriber_fields.json")
def index(account: PeytzAccount, request: Request) -> Response:
    fields = sorted(account.data["fields"].values(), key=_position)
    return page_of(request, "subscriber_fields", fields, account.page_size, _shown)


@routes.on("GET", "/subscriber_fields/<field_id>.json")
def show(account: PeytzAccount, request: Request, field_id: str) -> Response:
    return json_response({"subscriber_field": _shown(account.find_field(field_id))})


@routes.on("POST", "/subscriber_fields.json")
def create(account: PeytzAccount, request: Request) -> Response:
    sent = wrapped(request, "subscriber_field")
    _add(account, sent.get("id") or slug(str(sent.get("label")), "_"), sent)
    return no_body(201)


@routes.on("PUT", "/subscriber_fields/<field_id>.json")
def update(account: PeytzAccount, request: Request, field_id: str) -> Response:
    field = account.find_field(field_id)
    edited = _edited(field, wrapped(request, "subscriber_field"))
    answers = account.data["subscribers"].values()
    if edited["field_type"] != field["field_type"]:
        if field_id in BUILT_IN_FIELDS:
            raise Refusal(422, "A mandatory field keeps its field_type")
        keep_answers(answers, field_id)
    elif edited["field_type"] in _SELECTS and edited["selection_list"] != field["selection_list"]:
        keep_answers(answers, field_id, [option["key"] for option in edited["selection_list"]])
    field.update(edited)
    return no_body(200)


@routes.on("PUT", "/subscriber_fields/<field_id>/upsert.json")
def upsert(account: PeytzAccount, request: Request, field_id: str) -> Response:
    if field_id in account.data["fields"]:
        return update(account, request, field_id)
    _add(account, field_id, wrapped(request, "subscriber_field"))
    return no_body(200)
