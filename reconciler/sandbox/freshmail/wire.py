"""FreshMail's parameters and errors."""

from reconciler.sandbox.account import Json
from reconciler.sandbox.exchange import Routes

routes = Routes("/rest")


class Refusal(Exception):
    def __init__(self, code: int, message: str, status: int = 422) -> None:
        super().__init__(message)
        self.code = code
        self.status = status


def text(sent: Json, name: str) -> str:
    """A parameter as PHP would read it into a string."""
    value = sent.get(name)
    return str(value) if type(value) in (str, int, float) else ""


def filled(sent: Json, name: str, code: int) -> str:
    if not (value := text(sent, name)).strip():
        raise Refusal(code, f"The {name} is empty")
    return value
