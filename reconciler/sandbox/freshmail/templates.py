"""/rest/templates, which the API can only read."""

from reconciler.sandbox.account import Json
from reconciler.sandbox.freshmail.account import FreshMailAccount
from reconciler.sandbox.freshmail.wire import Refusal, routes, text
from reconciler.sandbox.syntax import whole_number

_DEFAULT_LIMIT = 100
_MAX_LIMIT = 500


def _summary(template: Json) -> Json:
    shown = {key: template[key] for key in ("id_hash", "name", "description")}
    return shown | {"thumb": f"/thumbs/{template['id_hash']}.png"}


@routes.on("GET POST", "/templates/lists")
def index(account: FreshMailAccount, sent: Json) -> Json:
    limit = min(whole_number(sent.get("limit")) or _DEFAULT_LIMIT, _MAX_LIMIT)
    offset = whole_number(sent.get("offset")) or 0
    if limit < 0 or offset < 0:
        raise Refusal(0, "The limit and the offset cannot be negative")
    directory = text(sent, "directory_name")
    rows = [
        row for row in account.data["templates"].values() if directory in ("", row["directory"])
    ]
    return {"data": [_summary(template) for template in rows[offset : offset + limit]]}


@routes.on("POST", "/templates/template")
def show(account: FreshMailAccount, sent: Json) -> Json:
    template = account.data["templates"].get(text(sent, "hash"))
    if template is None:
        raise Refusal(0, "No template has this hash")
    details = {"created_on": template["created_on"], "content_reb": template["html"], "product": ""}
    return {"data": _summary(template) | details}
