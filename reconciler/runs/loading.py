"""Loading specs with the defaults that the commands and the Python API share."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from reconciler.spec.account import Mode, Specs
from reconciler.spec.loader import load_specs
from reconciler.spec.selection import Selection


def load(
    paths: Iterable[str | os.PathLike[str]] = (),
    *,
    accounts: Iterable[str] = (),
    shard: str | None = None,
    sandbox: bool = False,
    offline: bool = False,
    environ: Mapping[str, str] | None = None,
) -> Specs:
    """Errors are returned in the result, beside the accounts that have none."""
    return load_specs(
        [Path(path) for path in paths],
        directory=Path.cwd(),
        mode=Mode.OFFLINE if offline else Mode.SANDBOX if sandbox else Mode.LIVE,
        environ=os.environ if environ is None else environ,
        selection=Selection.parse(tuple(accounts), shard),
    )
