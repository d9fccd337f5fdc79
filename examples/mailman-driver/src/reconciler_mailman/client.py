"""Mailman's REST API: HTTP Basic, JSON replies, and writes that answer with a status alone."""

from typing import Any

from pydantic import Field, SecretStr

from reconciler.providers import (
    Client,
    Connection,
    Http,
    ProviderError,
    Reply,
    StrangeReply,
    records,
)


class MailmanConnection(Connection):
    username: str = Field("restadmin", description="`admin_user` in mailman.cfg.")
    password: SecretStr = Field(description="`admin_pass` in mailman.cfg.")

    def login(self) -> str:
        # Not the password, so that state outlives a new one.
        return self.username


class Mailman(Client[MailmanConnection]):
    def __init__(self, connection: MailmanConnection, http: Http) -> None:
        super().__init__(connection, http)
        http.basic_auth(connection.username, connection.password.get_secret_value())

    def get(self, route: str) -> dict[str, Any]:
        return self._send("GET", route).json()

    def entries(self, route: str) -> list[dict[str, Any]]:
        """A whole collection, which is what Mailman sends unless it is asked for a page."""
        reply = self.get(route)
        found = records(reply, "entries") if "entries" in reply else []
        if len(found) != reply["total_size"]:
            raise StrangeReply("the reply has only a part of the collection")
        return found

    def write(self, method: str, route: str, form: dict[str, Any] | None = None) -> None:
        reply = self._send(method, route, form)
        if reply.status not in (201, 204):
            raise reply.strange("the status 201 or 204")

    def _send(self, method: str, route: str, form: dict[str, Any] | None = None) -> Reply:
        reply = self.http.request(method, f"/3.1/{route}", form=form)
        if reply.status == 401:
            raise self.http.halt("the username and password were not accepted (HTTP 401)")
        if not reply.ok:
            error = reply.json()
            raise ProviderError(f"{error.get('description') or error['title']} ({method} {route})")
        return reply
