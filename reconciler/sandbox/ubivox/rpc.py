"""The table of remote methods. A handler's annotations are its XML-RPC signature."""

import inspect
from collections.abc import Callable, Sequence
from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin
from xml.parsers.expat import ExpatError
from xmlrpc.client import Error, Unmarshaller

from defusedxml.xmlrpc import DefusedExpatParser

from reconciler.sandbox.exchange import Handler
from reconciler.sandbox.ubivox.account import UbivoxAccount
from reconciler.sandbox.ubivox.faults import Code, fault, require


class Method(NamedTuple):
    handler: Callable[..., Any]
    parameters: dict[str, tuple[type, ...]]
    write: bool


METHODS: dict[str, Method] = {}


def _register(handler: Callable[..., Any], names: Sequence[str], *, write: bool) -> None:
    parameters = {}
    for parameter in list(inspect.signature(handler).parameters.values())[1:]:
        hint = parameter.annotation
        choices = get_args(hint) if isinstance(hint, UnionType) else (hint,)
        parameters[parameter.name] = tuple(get_origin(choice) or choice for choice in choices)
    for name in names or [handler.__name__]:
        # `ubivox` is the older name of the `mailer` namespace.
        for full_name in [name] if "." in name else [f"mailer.{name}", f"ubivox.{name}"]:
            METHODS[full_name] = Method(handler, parameters, write)


def reads(*names: str) -> Callable[[Handler], Handler]:
    """Serves a handler that changes nothing, under `names` or else its own name."""

    def register(handler: Handler) -> Handler:
        _register(handler, names, write=False)
        return handler

    return register


def writes(handler: Handler) -> Handler:
    _register(handler, (), write=True)
    return handler


def is_write(name: str) -> bool:
    """A method that is not emulated counts as a write, so that no test overlooks it."""
    return name not in METHODS or METHODS[name].write


def parse(body: bytes) -> tuple[str, tuple[Any, ...]] | None:
    """The method name and parameters of a well-formed call."""
    unmarshaller = Unmarshaller(use_builtin_types=True)
    parser = DefusedExpatParser(unmarshaller)
    try:
        parser.feed(body)
        parser.close()
        parameters = unmarshaller.close()
    except (ExpatError, Error, ArithmeticError, LookupError, TypeError, ValueError):
        return None
    name = unmarshaller.getmethodname()
    return (name, parameters) if name else None


def invoke(account: UbivoxAccount, name: str, arguments: Sequence[Any]) -> Any:
    require(name in METHODS, Code.NO_SUCH_METHOD, name)
    handler, parameters, _ = METHODS[name]
    require(len(arguments) == len(parameters), Code.WRONG_NUMBER_OF_PARAMETERS)
    for argument, (parameter, types) in zip(arguments, parameters.items(), strict=True):
        if type(argument) not in types:
            raise fault(Code.UNKNOWN_ERROR, f"{parameter} must be of type {types[0].__name__}")
    return handler(account, *arguments)
