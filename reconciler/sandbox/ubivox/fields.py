"""Data fields, which belong to the account."""

import re
from typing import Any

from reconciler.sandbox.account import Json, keep_answers, without
from reconciler.sandbox.ubivox.account import UbivoxAccount
from reconciler.sandbox.ubivox.faults import Code, fault, require
from reconciler.sandbox.ubivox.rpc import reads, writes

_SELECTS = ("select", "select_multiple", "select_radio", "select_checkbox")
_TYPES = ("text", "textarea", "checkbox", *_SELECTS)


def _settings(
    title: str, data_type: str, access: str, required: bool, sort: int, archive_value: str
) -> Json:
    require(data_type in _TYPES, Code.INVALID_DATA_FIELD_TYPE)
    require(access in ("public", "private"), Code.INVALID_DATA_FIELD_ACCESS)
    return {
        "title": title,
        "datatype": data_type,
        "access": access,
        "required": required,
        "sort": sort,
        "archive_value": archive_value,
    }


@reads("list_data_fields", "get_data_keys")
def list_data_fields(account: UbivoxAccount) -> list[str]:
    return [field["key"] for field in account.visible_fields()]


@reads()
def list_data_fields_details(account: UbivoxAccount) -> list[Json]:
    fields = sorted(account.visible_fields(), key=lambda field: field["sort"])
    return [without(field, "hidden") for field in fields]


@writes
def create_data_field(
    account: UbivoxAccount,
    key: str,
    title: str,
    data_type: str,
    access: str,
    required: bool,
    sort: int,
    archive_value: str,
) -> bool:
    require(re.fullmatch(r"[\w-]+", key), Code.INVALID_DATA_FIELD_KEY)
    require(not account.has_field(key), Code.INVALID_DATA_FIELD_KEY, "already in use")
    settings = _settings(title, data_type, access, required, sort, archive_value)
    identity = {"id": account.next_number(), "key": key}
    account.data["fields"][key] = identity | settings | {"choices": [], "hidden": False}
    return True


@writes
def update_data_field(
    account: UbivoxAccount,
    key: str,
    title: str,
    data_type: str,
    access: str,
    required: bool,
    sort: int,
    archive_value: str,
) -> bool:
    field = account.find_field(key)
    settings = _settings(title, data_type, access, required, sort, archive_value)
    if data_type != field["datatype"]:
        keep_answers(account.data["subscribers"].values(), key)
    field.update(settings)
    return True


def _option(option: object) -> tuple[int, str, str]:
    match option:
        case {"order": int(order), "key": str(key), "value": str(label)}:
            return order, key, label
    raise fault(Code.UNKNOWN_ERROR, "an option needs an integer order, and a string key and value")


@writes
def update_data_field_options(account: UbivoxAccount, key: str, options: list[Any]) -> bool:
    field = account.find_field(key)
    ordered = sorted(map(_option, options), key=lambda option: option[0])
    field["choices"] = [[choice, label] for _, choice, label in ordered]
    if field["datatype"] in _SELECTS:
        keep_answers(
            account.data["subscribers"].values(), key, [choice for _, choice, _ in ordered]
        )
    return True


@writes
def hide_data_field(account: UbivoxAccount, key: str) -> bool:
    account.find_field(key)["hidden"] = True
    return True
