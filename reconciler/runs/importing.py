"""Adding to every spec of a run what its account has and it lacks."""

from collections.abc import Sequence
from functools import partial

from reconciler.engine.importing import decide_import
from reconciler.engine.picture import Picture
from reconciler.engine.remote import Located, Remote
from reconciler.engine.survey import survey
from reconciler.model.live import Live
from reconciler.model.work import Progress
from reconciler.providers.kinds import Kind
from reconciler.runs.context import Session
from reconciler.runs.editing import Decide, Edited, edit
from reconciler.spec.account import Specs
from reconciler.spec.editing.files import Files
from reconciler.state.format import State


def import_missing(specs: Specs, progress: Progress | None = None, *, dry_run: bool) -> Edited:
    return edit(specs, _prepare, progress, dry_run=dry_run)


def _prepare(session: Session, state: State | None, files: Files) -> tuple[Picture, Decide]:
    remote = _NotingOrder(session.remote)
    picture = survey(session.account, state, remote, everything=True)
    exists = partial(files.exists, session.account)
    return picture, lambda barred: decide_import(picture, barred, remote.order, exists)


class _NotingOrder(Remote):
    """A picture has undeclared objects by key, but fields must be written in the vendor's order."""

    def __init__(self, remote: Remote) -> None:
        self.order: dict[int, int] = {}
        self._remote = remote

    def read(self, wanted: Sequence[Located]) -> list[list[Live]]:
        found = self._remote.read(wanted)
        self.order.update((id(live), n) for objects in found for n, live in enumerate(objects))
        return found

    def read_details(self, wanted: Sequence[tuple[str, Kind, Live]]) -> None:
        self._remote.read_details(wanted)
