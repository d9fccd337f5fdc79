"""Peytz Mail: REST under /api/v1/, in its JSON format."""

from werkzeug.exceptions import HTTPException
from werkzeug.wrappers import Request, Response

from reconciler.sandbox.exchange import INVALID, Exchange, json_response
from reconciler.sandbox.peytz import fields, lists
from reconciler.sandbox.peytz.account import PeytzAccount
from reconciler.sandbox.peytz.wire import Refusal, page_of, routes

# Importing these modules is what registers their routes.
__all__ = ["Api", "fields", "lists"]


class Api(Exchange[PeytzAccount]):
    account_type = PeytzAccount

    def login(self) -> str | None:
        if credentials := self.basic_auth():
            return credentials[0]
        headers, query = self.request.headers, self.request.args
        email = headers.get("X-User-Email") or query.get("user_email")
        token = headers.get("X-User-Token") or query.get("user_token")
        return token if email and token and INVALID not in (email, token) else None

    def answer(self, account: PeytzAccount) -> Response:
        if not account.data["api_enabled"]:
            return _disabled()
        try:
            handler, ids = routes.match(self.request.method, self.request.path)
            response: Response = handler(account, self.request, **ids)
        except HTTPException:
            return _failure(404, "No such route")
        except Refusal as refusal:
            return _failure(refusal.status, str(refusal))
        return response

    def unauthorized(self) -> Response:
        return _failure(401, "The API key is missing or not valid")

    def throttled(self, wait_s: int) -> Response:
        return _disabled()


@routes.on("GET", "/templates.json")
def list_templates(account: PeytzAccount, request: Request) -> Response:
    return page_of(request, "templates", account.data["templates"], account.page_size, str)


def _disabled() -> Response:
    return _failure(420, "The API is switched off for this account")


def _failure(status: int, message: str) -> Response:
    return json_response({"message": message}, status)
