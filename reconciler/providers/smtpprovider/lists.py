from typing import Annotated, Any, ClassVar

from pydantic import Field, field_validator

from reconciler.providers import Attributes, Email, Live, StrangeReply, Values, attr, path
from reconciler.providers.smtpprovider.client import Objects

# A create must send every key.
_BLANK = {
    **dict.fromkeys(("d_from_email", "d_from_name", "d_reply_to", "d_sender_email"), ""),
    **dict.fromkeys(("d_virtual_mta", "d_url_domain", "d_bounce_email")),
    "d_speed": 0,
    "has_format": False,
    "has_confirmed": False,
}
# Replies give these by name and again by id. An old id must not overrule a new name.
_NAMED_TWICE = ("d_virtual_mta", "d_url_domain", "d_bounce_email")


class List(Attributes):
    name: str = attr("The list's name.", needed=True)
    from_name: str = attr("The sender's name that its campaigns start with.", wire="d_from_name")
    from_email: Email = attr("The From address that they start with.", wire="d_from_email")
    reply_to: Email = attr("Where replies go, unless a campaign says otherwise.", wire="d_reply_to")
    d_sender_email: Email = attr("The address in their Sender header.")
    d_bounce_email: Email = attr("Where their bounces go. It must be set up on the server.")
    d_virtual_mta: str = attr(
        "The name of the virtual MTA that delivers them.", examples=("bulk-1", "bulk-2")
    )
    d_url_domain: str = attr(
        "The domain of their tracked links. It must be set up on the server.",
        examples=("links.example.com", "click.example.com"),
    )
    d_speed: Annotated[int, Field(ge=0)] = attr("Their sending speed.", initial=0)
    has_format: bool = attr("Whether each subscriber has a format, HTML or text.", initial=False)
    has_confirmed: bool = attr("Whether each subscriber has a confirmed flag.", initial=False)


class ListV1(List):
    @field_validator("from_email", "reply_to", "d_sender_email", "d_bounce_email", "d_url_domain")
    @classmethod
    def _no_international_domain(cls, address: str) -> str:
        if not address.rpartition("@")[2].isascii():
            raise ValueError("has an international domain name, which only API v2 takes")
        return address


class ListsV1(Objects):
    collection = "lists"
    noun = "mailing_list"
    model: ClassVar[type[Attributes]] = ListV1

    def read(self, parent: Live | None) -> list[Live]:
        return list(map(self.from_record, self.client.read_all("mailing_lists", self.noun)))

    def create(self, parent: Live | None, values: Values) -> Live:
        return self.write("POST", "mailing_lists", {**_BLANK, **self.encode(values)})

    def update(self, parent: Live | None, live: Live, changes: Values) -> Live:
        """The call replaces the list, so all that it holds goes back, known to us or not."""
        record: dict[str, Any] = {**live.memo, **self.encode(changes)}
        for key in ("id", *(f"{name}_id" for name in _NAMED_TWICE if name in record)):
            record.pop(key, None)
        return self.write("PUT", path("mailing_lists/{}", live.id), record)


class Lists(ListsV1):
    model = List

    def delete(self, parent: Live | None, live: Live) -> bool:
        reply = self.client.call("GET", path("mailing_lists/{}/delete_confirmation_code", live.id))
        code = reply["data"]["delete_confirmation_code"]
        if type(code) not in (str, int):
            raise StrangeReply("the reply has no confirmation code")
        self.client.call("DELETE", path("mailing_lists/{}/confirmed/{}", live.id, code))
        return False
