"""Introspection, batches and the clock."""

import time
from typing import Any
from xmlrpc.client import Fault

from reconciler.sandbox.ubivox.account import UbivoxAccount
from reconciler.sandbox.ubivox.faults import Code, fault, require
from reconciler.sandbox.ubivox.rpc import METHODS, invoke, reads

_MAX_BATCH = 50


@reads("system.listMethods")
def list_methods(account: UbivoxAccount) -> list[str]:
    return sorted(METHODS)


@reads("system.methodHelp")
def method_help(account: UbivoxAccount, method: str) -> str:
    require(method in METHODS, Code.NO_SUCH_METHOD, method)
    return f"{method}({', '.join(METHODS[method].parameters)})"


@reads("system.multicall")
def multicall(account: UbivoxAccount, calls: list[Any] | dict[str, Any] | str | int) -> list[Any]:
    if not isinstance(calls, list):
        raise fault(Code.INVALID_MULTICALL, "expected an array")
    # The vendor promises no order, so run backwards to expose a client that counts on one.
    return [_outcome(account, call, len(calls)) for call in reversed(calls)][::-1]


def _outcome(account: UbivoxAccount, call: object, batch_size: int) -> object:
    try:
        require(batch_size <= _MAX_BATCH, Code.INVALID_MULTICALL, f"more than {_MAX_BATCH} calls")
        match call:
            case {"methodName": "system.multicall"}:
                raise fault(Code.RECURSIVE_MULTICALL)
            case {"methodName": str(name), "params": list(arguments)}:
                return [invoke(account, name, arguments)]
        raise fault(Code.INVALID_MULTICALL)
    except Fault as error:
        return {"faultCode": error.faultCode, "faultString": error.faultString}


@reads("server_time", "ping")
def server_time(account: UbivoxAccount) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime())


@reads()
def time_zone(account: UbivoxAccount) -> str:
    return "UTC"
