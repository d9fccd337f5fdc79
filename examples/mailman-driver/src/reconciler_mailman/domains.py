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
from reconciler_mailman.values import Host


class Domain(Attributes):
    mail_host: Filled[Host] = attr(
        "What follows the @ in its lists' addresses.",
        needed=True,
        fixed=True,
        examples=("{}.example.com",),
    )
    description: str = attr("A note about the domain.")
    alias_domain: Host = attr(
        "The domain that Postfix hands its mail over under, if that is another.",
        examples=("in.example.com", "in.example.org"),
    )


class Domains(Handler[Mailman]):
    collection = "domains"
    model = Domain
    natural_key = ("mail_host",)

    def read(self, parent: Live | None) -> list[Live]:
        return [self.decode(entry["mail_host"], entry) for entry in self.client.entries("domains")]

    def create(self, parent: Live | None, values: Values) -> str:
        self.client.write("POST", "domains", self.encode(values))
        return str(values["mail_host"])

    def update(self, parent: Live | None, live: Live, changes: Values) -> None:
        self.client.write("PATCH", path("domains/{}", live.id), self.encode(changes))

    def delete(self, parent: Live | None, live: Live) -> bool:
        # Mailman would delete the lists too. Those that the plan deletes are gone by now, so any
        # that is left was never consented to.
        if lists := self.client.entries(path("domains/{}/lists", live.id)):
            names = ", ".join(entry["fqdn_listname"] for entry in lists)
            raise ProviderError(
                f"it was kept, because Mailman would delete its lists and their members with it: "
                f"{names}. Delete those first, or keep the domain with `reconciler state rm`"
            )
        self.client.write("DELETE", path("domains/{}", live.id))
        return False
