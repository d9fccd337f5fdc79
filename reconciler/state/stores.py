"""Choosing where an account's state is kept."""

from pathlib import Path

from reconciler.state.local import LocalStore
from reconciler.state.store import Store


def sandbox_folder(directory: Path) -> Path:
    return directory / ".reconciler" / "sandbox"


class Stores:
    """The stores of one run. Shared by the threads of all its accounts."""

    def __init__(self, directory: Path, *, sandbox: bool) -> None:
        self._directory = directory
        self._sandbox = sandbox

    def open(self, account: str, kind: str) -> Store:
        """`kind` is the spec's `state:`. A rehearsal always stays on this machine."""
        if self._sandbox:
            return LocalStore(sandbox_folder(self._directory) / "state", account)
        return LocalStore(self._directory / ".reconciler" / "state", account)
