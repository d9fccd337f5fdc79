from typing import Any

from reconciler.providers import Attributes, Email, Filled, Live, as_count, attr
from reconciler.providers.laposta.client import Objects


class List(Attributes):
    name: Filled[str] = attr("The list's name.", needed=True)
    description: str = attr("A note about the list, for your own use.", wire="remarks")
    subscribe_notification_email: Email = attr("Who is told about each new subscriber.")
    unsubscribe_notification_email: Email = attr("Who is told when someone unsubscribes.")
    locked: bool = attr("Whether the list is closed to changes in Laposta's UI.")


class Lists(Objects):
    collection = "lists"
    noun = "list"
    model = List
    holds_data = True

    def from_record(self, record: dict[str, Any]) -> Live:
        live = super().from_record(record)
        live.subscribers = as_count((record.get("members") or {}).get("active"))
        return live
