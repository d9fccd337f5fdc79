"""The API gives only the templates' names, so all that can be checked is that one exists."""

from reconciler.providers import Attributes, Handler, Live, attr
from reconciler.providers.peytz.client import Peytz


class Template(Attributes):
    name: str = attr("The name of a template that must exist.", needed=True)


class Templates(Handler[Peytz]):
    collection = "templates"
    model = Template

    def read(self, parent: Live | None) -> list[Live]:
        rows = self.client.read_all("templates")
        names = (row.get("name") or row["id"] if isinstance(row, dict) else row for row in rows)
        return [self.decode(name, {"name": name}) for name in dict.fromkeys(names)]
