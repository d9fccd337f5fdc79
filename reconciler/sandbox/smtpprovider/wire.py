"""SMTPProvider's parameters, pages and errors."""

import math
from collections.abc import Callable, Collection, Mapping
from itertools import islice
from typing import Any

from werkzeug.wrappers import Request

from reconciler.sandbox.account import Json
from reconciler.sandbox.exchange import Routes, json_object
from reconciler.sandbox.syntax import whole_number

routes = Routes("/ga/api")

_MAX_PER_PAGE = 500
_TYPE_NAMES = {str: "a string", int: "an integer", bool: "true or false", list: "an array"}


class Refusal(Exception):
    def __init__(self, code: str, message: str, data: Json | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.data = data


def invalid(message: str, data: Json | None = None) -> Refusal:
    return Refusal("validation_failed", message, data)


def body_of(request: Request, wrapper: str | None = None) -> Json:
    body: object = json_object(request)
    if wrapper and isinstance(body, dict):
        body = body.get(wrapper)
    if not isinstance(body, dict):
        where = f" under {wrapper}" if wrapper else ""
        raise Refusal("invalid_request", f"the body needs a JSON object{where}")
    return body


def typed(sent: Json, types: Mapping[str, type]) -> Json:
    """The known attributes that were sent, with None for both ways of saying blank."""
    values = {name: None if sent[name] == "" else sent[name] for name in types if name in sent}
    for name, value in values.items():
        if value is not None and type(value) is not types[name]:
            raise invalid(f"{name} must be {_TYPE_NAMES[types[name]]}")
    return values


def require_name(record: Json) -> None:
    if not (record.get("name") or "").strip():
        raise invalid("name must not be blank")


def page_of(
    request: Request, records: Collection[Any], default_size: int, show: Callable[[Any], Json]
) -> Json:
    page = whole_number(request.args.get("page", 0))
    size = whole_number(request.args.get("per_page", default_size))
    if page is None or size is None or page < 0 or size < 1:
        raise Refusal("invalid_request", "page counts from 0, and per_page from 1")
    if size > _MAX_PER_PAGE:
        raise Refusal("requested_too_many", f"per_page is at most {_MAX_PER_PAGE}")
    start = min(page * size, len(records))
    return {
        "data": [show(record) for record in islice(records, start, start + size)],
        "page": page,
        "per_page": size,
        "num_records": len(records),
        "num_pages": math.ceil(len(records) / size),
    }
