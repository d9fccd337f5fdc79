from functools import partial
from typing import Annotated

from pydantic import Field

from reconciler.providers import Attributes, Email, Handler, Live, Values, as_count, attr, path
from reconciler_mailman.client import Mailman
from reconciler_mailman.values import Language, Line, ListName, Prefix

_POLICIES = ("open", "confirm", "moderate", "confirm_then_moderate")
_ACTIONS = ("defer", "accept", "hold", "reject", "discard")

# A list is created from its address alone, and most settings are missing from the list of lists.
_listed = partial(attr, after_create=True)
_setting = partial(attr, after_create=True, separate=True)


class List(Attributes):
    list_name: ListName = attr("What comes before the @ in its address.", needed=True, fixed=True)
    domain: str = attr(
        "The domain of its address.", wire="mail_host", refers_to="domains", needed=True, fixed=True
    )
    name: Line = _listed("The name that people see.", wire="display_name")
    description: Line = _listed("One line about the list.")
    advertised: bool = _listed("Whether the server's index shows it.", initial=True)
    info: str = _setting("A longer description.")
    subject_prefix: Prefix = _setting("What is put in front of each subject, before a space.")
    preferred_language: Language = _setting(
        "The language of its notices.", initial="en", examples=("de", "pt_BR")
    )
    reply_to: Email = _setting("Where an explicit Reply-To points.", wire="reply_to_address")
    reply_goes_to_list: str = _setting(
        "Which Reply-To a post gets. The explicit ones use `reply_to`.",
        choices=("no_munging", "point_to_list", "explicit_header", "explicit_header_only"),
        initial="no_munging",
    )
    subscription_policy: str = _setting(
        "What it takes to join.", choices=_POLICIES, initial="confirm"
    )
    unsubscription_policy: str = _setting(
        "What it takes to leave.", choices=_POLICIES, initial="confirm"
    )
    default_member_action: str = _setting(
        "What happens to a member's post.", choices=_ACTIONS, initial="defer"
    )
    default_nonmember_action: str = _setting(
        "What happens to anyone else's post.", choices=_ACTIONS, initial="hold"
    )
    archive_policy: str = _setting(
        "Who can read the archive.", choices=("public", "private", "never"), initial="public"
    )
    member_roster_visibility: str = _setting(
        "Who can see the members.",
        choices=("public", "members", "moderators"),
        initial="moderators",
    )
    dmarc_mitigate_action: str = _setting(
        "What happens to a post from a domain with a strict DMARC policy.",
        choices=("no_mitigation", "munge_from", "wrap_message", "reject", "discard"),
        initial="no_mitigation",
    )
    max_message_size: Annotated[int, Field(ge=0, lt=2**31)] = _setting(
        "The largest post that is not held, in KB. 0 is no limit.", initial=40
    )
    send_welcome_message: bool = _setting("Whether new members are welcomed.", initial=True)
    send_goodbye_message: bool = _setting("Whether those who leave get a notice.", initial=True)


class Lists(Handler[Mailman]):
    collection = "lists"
    model = List
    natural_key = ("list_name", "domain")
    holds_data = True

    def read(self, parent: Live | None) -> list[Live]:
        found = []
        for entry in self.client.entries("lists"):
            live = self.decode(entry["list_id"], entry)
            live.subscribers = as_count(entry.get("member_count"))
            found.append(live)
        return found

    def read_details(self, live: Live) -> None:
        settings = self.client.get(path("lists/{}/config", live.id))
        live.attributes.update(self.decode(live.id, settings).attributes)

    def create(self, parent: Live | None, values: Values) -> str:
        name, host = values["list_name"], values["domain"]
        self.client.write("POST", "lists", {"fqdn_listname": f"{name}@{host}"})
        return f"{name}.{host}"

    def update(self, parent: Live | None, live: Live, changes: Values) -> None:
        self.client.write("PATCH", path("lists/{}/config", live.id), self.encode(changes))

    def delete(self, parent: Live | None, live: Live) -> bool:
        self.client.write("DELETE", path("lists/{}", live.id))
        return False
