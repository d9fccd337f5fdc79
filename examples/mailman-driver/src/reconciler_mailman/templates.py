"""Mailman does not store a template's text, only the address that it fetches the text from."""

from urllib.parse import urlsplit

from reconciler.providers import (
    Attributes,
    Filled,
    Handler,
    Live,
    ProviderError,
    Values,
    attr,
    path,
)
from reconciler_mailman.client import Mailman
from reconciler_mailman.values import TemplateUri

_FAMILIES = {
    "list:admin:action": "post subscribe unsubscribe",
    "list:admin:notice": "disable increment pending removal subscribe unrecognized unsubscribe",
    "list:member:digest": "footer header masthead",
    "list:member:regular": "footer header",
    "list:user:action": "invite subscribe unsubscribe",
    "list:user:notice": "goodbye hold no-more-today post probe refuse rejected warning welcome",
}
_NAMES = [f"{family}:{name}" for family, names in _FAMILIES.items() for name in names.split()]


class ListTemplate(Attributes):
    name: str = attr("Which text it replaces.", choices=_NAMES, needed=True, fixed=True)
    url: Filled[TemplateUri] = attr(
        "Where Mailman fetches the text: a web address, file:///... or mailman:///...",
        wire="uri",
        needed=True,
    )


class DomainTemplate(ListTemplate):
    name: str = attr(
        "Which text it replaces, on each list that has no template of its own for it.",
        choices=("domain:admin:notice:new-list", *_NAMES),
        needed=True,
        fixed=True,
    )


class Templates(Handler[Mailman]):
    collection = "templates"

    def read(self, parent: Live | None) -> list[Live]:
        found = []
        for entry in self.client.entries(self._route(parent)):
            live = self.decode(entry["name"], entry)
            live.memo = {key: entry[key] for key in ("username", "password") if key in entry}
            found.append(live)
        return found

    def create(self, parent: Live | None, values: Values) -> str:
        self.client.write("PATCH", self._route(parent), {values["name"]: values["url"]})
        return str(values["name"])

    def update(self, parent: Live | None, live: Live, changes: Values) -> None:
        # Mailman forgets the login that it fetches with, unless that is sent again.
        login, url = live.memo or {}, changes["url"]
        if login and urlsplit(url)[:2] != urlsplit(live.attributes["url"])[:2]:
            raise ProviderError(
                "Mailman fetches it with a password, which must not follow it to another host. "
                "Change it in Mailman"
            )
        self.client.write("PATCH", self._route(parent), {live.id: url, **login})

    def delete(self, parent: Live | None, live: Live) -> bool:
        self.client.write("DELETE", self._route(parent) + path("/{}", live.id))
        return False

    def _route(self, parent: Live | None) -> str:
        assert parent
        return path("{}/{}/uris", self.under, parent.id)


class ListTemplates(Templates):
    under = "lists"
    model = ListTemplate


class DomainTemplates(Templates):
    under = "domains"
    model = DomainTemplate
