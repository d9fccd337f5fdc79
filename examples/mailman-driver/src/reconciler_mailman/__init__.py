"""GNU Mailman 3: domains, their lists, and the templates of both."""

from importlib.resources import files

from reconciler.providers import Driver
from reconciler_mailman.client import Mailman, MailmanConnection
from reconciler_mailman.domains import Domains
from reconciler_mailman.lists import Lists
from reconciler_mailman.templates import DomainTemplates, ListTemplates

driver = Driver(
    title="GNU Mailman",
    connection=MailmanConnection,
    client=Mailman,
    handlers=(Domains, Lists, ListTemplates, DomainTemplates),
    starter=files(__name__).joinpath("starter.yaml").read_text("utf-8"),
    refusals={
        "fields": "its members have no custom fields",
        "webhooks": "it has none",
    },
)
