"""FreshMail: actions under /rest/, with JSON or form-encoded parameters."""

import hashlib
from urllib.parse import parse_qsl

from werkzeug.exceptions import MethodNotAllowed, NotFound
from werkzeug.wrappers import Response

from reconciler.sandbox.account import Json
from reconciler.sandbox.exchange import INVALID, Exchange, json_object, json_response
from reconciler.sandbox.freshmail import lists, subscribers, templates
from reconciler.sandbox.freshmail.account import FreshMailAccount
from reconciler.sandbox.freshmail.wire import Refusal, routes

# Importing these modules is what registers their routes.
__all__ = ["Api", "lists", "subscribers", "templates"]

_SECRET = "sandbox"
_READS = (
    "/rest/ping",
    "/rest/subscribers_list/lists",
    "/rest/subscribers_list/getFields",
    "/rest/templates/",
)


class Api(Exchange[FreshMailAccount]):
    account_type = FreshMailAccount

    @property
    def write(self) -> bool:
        return super().write and not self.request.path.startswith(_READS)

    def login(self) -> str | None:
        scheme, _, token = self.request.headers.get("Authorization", "").partition(" ")
        login = token.strip() if scheme.lower() == "bearer" else self._signer()
        return login if login and login != INVALID else None

    def _signer(self) -> str | None:
        key = self.request.headers.get("X-Rest-ApiKey", "")
        signed = (key + self.request.path).encode() + self.request.get_data() + _SECRET.encode()
        expected = hashlib.sha1(signed, usedforsecurity=False).hexdigest()
        return key if self.request.headers.get("X-Rest-ApiSign") == expected else None

    def _parameters(self) -> Json:
        if self.request.method != "POST":
            return {}
        return json_object(self.request) or dict(
            parse_qsl(self.request.get_data(as_text=True), keep_blank_values=True)
        )

    def answer(self, account: FreshMailAccount) -> Response:
        try:
            handler, ids = routes.match(self.request.method, self.request.path)
            return json_response({"status": "OK", **handler(account, self._parameters(), **ids)})
        except NotFound:
            return _failure(Refusal(1001, "No such controller or action", 404))
        except MethodNotAllowed:
            return _failure(Refusal(1003, f"This action does not take {self.request.method}", 405))
        except Refusal as refusal:
            return _failure(refusal)

    def unauthorized(self) -> Response:
        return _failure(Refusal(1000, "Not authorized", 401))

    def throttled(self, wait_s: int) -> Response:
        return _failure(Refusal(429, "Too many requests", 429))


@routes.on("GET POST", "/ping")
def ping(account: FreshMailAccount, sent: Json) -> Json:
    return {"data": sent or "pong"}


def _failure(refusal: Refusal) -> Response:
    errors = [{"message": str(refusal), "code": refusal.code}]
    return json_response({"status": "ERROR", "errors": errors}, refusal.status)
