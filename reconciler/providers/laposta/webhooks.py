from reconciler.providers import Attributes, Filled, Url, attr
from reconciler.providers.laposta.client import Objects

_EVENTS = {"subscribed": "subscribed", "updated": "modified", "unsubscribed": "deactivated"}


class Webhook(Attributes):
    event: str = attr("What happens to a subscriber to call it.", choices=_EVENTS, needed=True)
    url: Filled[Url] = attr("Where Laposta posts the event.", needed=True)
    blocked: bool = attr("Whether calls are held back for now.", initial=False)


class Webhooks(Objects):
    collection = "webhooks"
    under = "lists"
    noun = "webhook"
    model = Webhook
    natural_key = ("event", "url")
