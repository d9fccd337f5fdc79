"""Webhooks, which belong to the account."""

from reconciler.sandbox.account import Json
from reconciler.sandbox.ubivox.account import UbivoxAccount
from reconciler.sandbox.ubivox.faults import Code, require
from reconciler.sandbox.ubivox.rpc import reads, writes

_HOOKS = (
    "subscription",
    "updated_email",
    "unsubscription",
    "remove_subscription",
    "suspend_subscription",
    "activate_subscription",
    "login",
    "junk_delivery",
    "junk_email",
    "bounced_email",
    "delivery_started",
    "delivery_read",
    "link_clicked",
)


def _settings(hook: str, url: str, throttle: int, retries: int) -> Json:
    require(hook in _HOOKS, Code.INVALID_HOOK)
    return {"hook": hook, "url": url, "throttle_per_minute": throttle, "max_retries": retries}


@reads()
def list_webhooks(account: UbivoxAccount) -> list[Json]:
    return [dict(webhook) for webhook in account.data["webhooks"].values()]


@writes
def create_webhook(
    account: UbivoxAccount, hook: str, url: str, throttle_per_minute: int, max_retries: int
) -> int:
    return account.insert("webhooks", _settings(hook, url, throttle_per_minute, max_retries))


@writes
def update_webhook(
    account: UbivoxAccount,
    webhook: int,
    hook: str,
    url: str,
    throttle_per_minute: int,
    max_retries: int,
) -> bool:
    account.find_webhook(webhook).update(_settings(hook, url, throttle_per_minute, max_retries))
    return True


@writes
def delete_webhook(account: UbivoxAccount, webhook: int) -> bool:
    account.find_webhook(webhook)
    del account.data["webhooks"][str(webhook)]
    return True


@writes
def delete_webhook_by_url(account: UbivoxAccount, url: str) -> bool:
    matches = [hook["id"] for hook in account.data["webhooks"].values() if hook["url"] == url]
    require(matches, Code.INVALID_WEBHOOK)
    for webhook in matches:
        delete_webhook(account, webhook)
    return True
