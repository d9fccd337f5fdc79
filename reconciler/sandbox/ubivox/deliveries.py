"""Deliveries. Those in state `edit` are drafts, and only they can be changed."""

import json
from datetime import datetime

from reconciler.sandbox.account import Json
from reconciler.sandbox.syntax import is_email
from reconciler.sandbox.ubivox.account import UbivoxAccount
from reconciler.sandbox.ubivox.faults import Code, fault, require
from reconciler.sandbox.ubivox.rpc import reads, writes

_PAGE_SIZE = 50
_TIME_FORMAT = "%Y-%m-%d %H:%M:%S"


def _summary(delivery: Json) -> Json:
    return {key: delivery[key] for key in ("id", "subject", "send_time", "list", "state")}


def _draft(account: UbivoxAccount, delivery: int) -> Json:
    found = account.find_delivery(delivery)
    require(found["state"] == "edit", Code.DELIVERY_NOT_IN_EDIT_STATE)
    return found


def _require_json(text: str, code: Code) -> None:
    try:
        json.loads(text)
    except ValueError:
        raise fault(code) from None


def _content(account: UbivoxAccount, subject: str, html: str, text: str, maillist: int) -> Json:
    account.find_list(maillist)
    require(subject.strip(), Code.INVALID_SUBJECT)
    return {"subject": subject, "html_body": html, "text_body": text, "list": maillist}


@reads()
def list_all_deliveries(account: UbivoxAccount) -> list[Json]:
    return [_summary(delivery) for delivery in account.data["deliveries"].values()]


@reads()
def list_deliveries(account: UbivoxAccount, state: str, offset: int) -> list[Json]:
    require(offset >= 0, Code.INVALID_OFFSET)
    matches = [row for row in account.data["deliveries"].values() if row["state"] == state]
    return [_summary(delivery) for delivery in matches[offset : offset + _PAGE_SIZE]]


@reads()
def get_delivery(account: UbivoxAccount, delivery: int) -> Json:
    found = account.find_delivery(delivery)
    html, text = found["html_body"], found["text_body"]
    return _summary(found) | {"html_body": html, "text_body": text, "archive_html_body": html}


@writes
def create_delivery(
    account: UbivoxAccount, subject: str, html_body: str, text_body: str, maillist: int
) -> int:
    content = _content(account, subject, html_body, text_body, maillist)
    return account.insert("deliveries", content | {"state": "edit", "send_time": ""})


@writes
def update_delivery(
    account: UbivoxAccount,
    delivery: int,
    subject: str,
    html_body: str,
    text_body: str,
    maillist: int,
) -> int:
    draft = _draft(account, delivery)
    draft.update(_content(account, subject, html_body, text_body, maillist))
    draft.pop("template_content", None)
    return delivery


@reads()
def get_delivery_template_content(account: UbivoxAccount, delivery: int) -> str:
    return str(account.find_delivery(delivery).get("template_content", "null"))


@writes
def update_delivery_template_content(
    account: UbivoxAccount, delivery: int, subject: str, template_content: str, maillist: int
) -> int:
    draft = _draft(account, delivery)
    content = _content(account, subject, draft["html_body"], draft["text_body"], maillist)
    _require_json(template_content, Code.INVALID_TEMPLATE_CONTENT)
    draft.update(content, template_content=template_content)
    return delivery


@writes
def delete_delivery(account: UbivoxAccount, delivery: int) -> bool:
    account.find_delivery(delivery)
    del account.data["deliveries"][str(delivery)]
    return True


@writes
def set_delivery_sender(
    account: UbivoxAccount, delivery: int, sender_email: str, sender_name: str
) -> bool:
    draft = _draft(account, delivery)
    require(is_email(sender_email), Code.INVALID_SENDER)
    draft.update(sender_email=sender_email, sender_name=sender_name)
    return True


@writes
def set_delivery_sender_rewrite_data_field(account: UbivoxAccount, delivery: int, key: str) -> bool:
    draft = _draft(account, delivery)
    require(account.has_field(key), Code.INVALID_DATA_FIELD_KEY)
    draft["sender_rewrite_data_field"] = key
    return True


@writes
def set_delivery_subset_rules(account: UbivoxAccount, delivery: int, subset_rules: str) -> bool:
    draft = _draft(account, delivery)
    _require_json(subset_rules, Code.INVALID_RULE_SET)
    draft["subset_rules"] = subset_rules
    return True


@writes
def send_delivery(account: UbivoxAccount, delivery: int, send_time: str | datetime) -> bool:
    draft = _draft(account, delivery)
    try:
        if isinstance(send_time, str):
            now = send_time == "now"
            send_time = datetime.now() if now else datetime.strptime(send_time, _TIME_FORMAT)
    except ValueError:
        raise fault(Code.INVALID_TIME) from None
    draft.update(state="standby", send_time=send_time.strftime(_TIME_FORMAT))
    return True


@writes
def suspend_delivery(account: UbivoxAccount, delivery: int) -> bool:
    found = account.find_delivery(delivery)
    require(found["state"] == "standby", Code.DELIVERY_NOT_IN_STANDBY_STATE)
    found.update(state="edit", send_time="")
    return True
