"""Writing into every spec of a run what was changed in its account."""

from reconciler.engine.picture import Picture
from reconciler.engine.pulling import decide_pull
from reconciler.engine.survey import survey
from reconciler.model.work import Progress
from reconciler.runs.context import Session
from reconciler.runs.editing import Decide, Edited, edit
from reconciler.spec.account import Specs
from reconciler.spec.editing.files import Files
from reconciler.state.format import State


def pull(
    specs: Specs, progress: Progress | None = None, *, drop_missing: bool, dry_run: bool
) -> Edited:
    def prepare(session: Session, state: State | None, files: Files) -> tuple[Picture, Decide]:
        picture = survey(session.account, state, session.remote)
        entries = state.entries if state else {}
        return picture, lambda barred: decide_pull(
            picture, barred, entries, drop_missing=drop_missing
        )

    return edit(specs, prepare, progress, dry_run=dry_run)
