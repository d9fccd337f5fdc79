"""Adding to every spec of a run what its account has and it lacks."""

from functools import partial

from reconciler.engine.importing import decide_import
from reconciler.engine.picture import Picture
from reconciler.engine.survey import survey
from reconciler.model.work import Progress
from reconciler.runs.context import Session
from reconciler.runs.editing import Decide, Edited, edit
from reconciler.spec.account import Specs
from reconciler.spec.editing.files import Files
from reconciler.state.format import State


def import_missing(specs: Specs, progress: Progress | None = None, *, dry_run: bool) -> Edited:
    return edit(specs, _prepare, progress, dry_run=dry_run)


def _prepare(session: Session, state: State | None, files: Files) -> tuple[Picture, Decide]:
    picture = survey(session.account, state, session.remote, everything=True)
    exists = partial(files.exists, session.account)
    return picture, lambda barred: decide_import(picture, barred, exists)
