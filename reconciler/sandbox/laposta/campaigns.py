"""/v2/campaign"""

import html
import re
from datetime import datetime

from reconciler.sandbox.account import Json, without
from reconciler.sandbox.laposta.account import LapostaAccount
from reconciler.sandbox.laposta.wire import (
    BadInput,
    Code,
    Form,
    Reader,
    Refusal,
    now,
    one_of,
    routes,
)

_UNSUBSCRIBE_LINK = '<p><a href="/tag/unsubscribe">Unsubscribe</a></p>'
_ADVERT = '<p class="advert">Sent from a free account</p>'

_SETTINGS: dict[str, Reader] = {
    "type": one_of("regular"),
    "name": Form.filled,
    "subject": Form.filled,
    "from[name]": Form.filled,
    "from[email]": Form.email,
    "reply_to": Form.email_or_blank,
    "list_ids": Form.array,
    "stats[ga]": Form.boolean,
    "stats[mtrack]": Form.boolean,
}
_NEEDED = ("type", "name", "subject", "from[name]", "from[email]", "list_ids")


def _reply(account: LapostaAccount, campaign: Json) -> Json:
    lists = account.data["lists"]
    shown = without(campaign, "html", "drag_and_drop")
    shown["account_id"] = account.key[:10]
    # PHP writes an empty object as an array.
    shown["list_ids"] = {key: ids for key, ids in shown["list_ids"].items() if key in lists} or []
    shown["web"] = f"https://mail.example/web/{shown['account_id']}/{campaign['campaign_id']}"
    shown["screenshot"] = {size: f"{shown['web']}/{size}.png" for size in ("113x134", "226x268")}
    return {"campaign": shown}


def _audience(account: LapostaAccount, sent: Json) -> Json:
    """Reads `list_ids[N]=LIST`, and `list_ids[LIST]=SEGMENT` or an array of segments."""
    audience: Json = {}
    for key, value in sent.items():
        if key not in account.data["lists"] and isinstance(value, str) and key.isdigit():
            audience[value] = []
        else:
            segments = value.values() if isinstance(value, dict) else [value]
            audience[key] = [segment for segment in segments if segment]
    if not audience.keys() <= account.data["lists"].keys():
        raise BadInput("list_ids", Code.UNKNOWN, "no such list")
    return audience


def _settings(account: LapostaAccount, form: Form, required: tuple[str, ...] = ()) -> Json:
    settings = form.read(_SETTINGS, required)
    if "list_ids" in settings:
        settings["list_ids"] = _audience(account, settings["list_ids"])
    return settings


def _store(campaign: Json, settings: Json) -> None:
    for name, value in settings.items():
        group, _, key = name.removesuffix("]").partition("[")
        if key:
            campaign[group][key] = str(value).lower() if isinstance(value, bool) else value
        else:
            campaign[name] = value


def _with_footer(body: str) -> str:
    has_link = re.search(r"<unsubscribe>|href=[^>]*unsubscribe", body, re.IGNORECASE)
    footer = ("" if has_link else _UNSUBSCRIBE_LINK) + ("" if _ADVERT in body else _ADVERT)
    closing = re.search("</body>", body, re.IGNORECASE)
    end = closing.start() if closing else len(body)
    return body[:end] + footer + body[end:]


def _content(campaign: Json) -> Json:
    plaintext = " ".join(html.unescape(re.sub("<[^<>]*>", " ", campaign["html"])).split())
    return {
        "campaign_id": campaign["campaign_id"],
        "plaintext": plaintext,
        "html": campaign["html"],
        "import_url": "",
    }


def _with_plain_content(account: LapostaAccount, campaign_id: str) -> Json:
    campaign = account.find_campaign(campaign_id)
    if campaign["drag_and_drop"]:
        raise Refusal("Not possible for a campaign of this type")
    return campaign


def _sendable(account: LapostaAccount, campaign_id: str) -> Json:
    campaign = account.find_campaign(campaign_id)
    if not (campaign["html"] or campaign["drag_and_drop"]):
        raise Refusal("The campaign has no content yet")
    return campaign


@routes.on("GET", "/campaign")
def index(account: LapostaAccount, form: Form) -> Json:
    return {"data": [_reply(account, campaign) for campaign in account.data["campaigns"].values()]}


@routes.on("POST", "/campaign")
def create(account: LapostaAccount, form: Form) -> Json:
    settings = _settings(account, form, _NEEDED)
    campaign = account.new_campaign()
    _store(campaign, settings)
    return _reply(account, campaign)


@routes.on("GET", "/campaign/<campaign_id>")
def show(account: LapostaAccount, form: Form, campaign_id: str) -> Json:
    return _reply(account, account.find_campaign(campaign_id))


@routes.on("POST", "/campaign/<campaign_id>")
def update(account: LapostaAccount, form: Form, campaign_id: str) -> Json:
    campaign = account.find_campaign(campaign_id)
    _store(campaign, _settings(account, form) | {"modified": now()})
    return _reply(account, campaign)


@routes.on("DELETE", "/campaign/<campaign_id>")
def delete(account: LapostaAccount, form: Form, campaign_id: str) -> Json:
    campaign = account.find_campaign(campaign_id)
    del account.data["campaigns"][campaign_id]
    return _reply(account, campaign | {"state": "deleted"})


@routes.on("GET", "/campaign/<campaign_id>/content")
def show_content(account: LapostaAccount, form: Form, campaign_id: str) -> Json:
    return {"campaign": _content(_with_plain_content(account, campaign_id))}


@routes.on("POST", "/campaign/<campaign_id>/content")
def fill_content(account: LapostaAccount, form: Form, campaign_id: str) -> Json:
    campaign = _with_plain_content(account, campaign_id)
    if "html" not in form and "import_url" in form:
        raise BadInput("import_url", Code.OTHER, "the sandbox fetches no URLs")
    form.filled("html")
    campaign.update(html=_with_footer(form.text("html")), modified=now())
    return {"campaign": _content(campaign) | {"report": []}}


@routes.on("POST", "/campaign/<campaign_id>/action/send")
def send(account: LapostaAccount, form: Form, campaign_id: str) -> Json:
    campaign = _sendable(account, campaign_id)
    account.mark_sent(campaign_id)
    return _reply(account, campaign)


@routes.on("POST", "/campaign/<campaign_id>/action/schedule")
def schedule(account: LapostaAccount, form: Form, campaign_id: str) -> Json:
    campaign = _sendable(account, campaign_id)
    try:
        when = datetime.fromisoformat(form.filled("delivery_requested"))
    except ValueError:
        raise BadInput("delivery_requested", Code.NOT_A_DATE) from None
    account.mark_scheduled(campaign_id, f"{when:%Y-%m-%d %H:%M:%S}")
    return _reply(account, campaign)
