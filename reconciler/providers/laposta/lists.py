from typing import Any

from reconciler.providers import Attributes, Email, Live, attr
from reconciler.providers.laposta.client import Filled, Objects


class List(Attributes):
    name: Filled = attr("The list's name.", needed=True)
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
        active = str((record.get("members") or {}).get("active"))
        live.subscribers = int(active) if active.isdecimal() else None
        return live
