"""Confirming that writes took: from their replies, or else by reading back what was touched."""

from collections.abc import Sequence
from dataclasses import dataclass

from reconciler.engine.compare import is_stored_as, unequal
from reconciler.engine.ledger import Ledger
from reconciler.engine.masking import shown_beside
from reconciler.engine.picture import Item
from reconciler.engine.planner import AccountPlan
from reconciler.engine.readback import read_back, read_details_back
from reconciler.engine.remote import Remote, Unreadable
from reconciler.engine.steps import Step
from reconciler.engine.writing import take
from reconciler.model.errors import Interrupted, ProviderError
from reconciler.model.live import Live, Values


@dataclass(frozen=True, slots=True)
class Written:
    step: Step
    before: Values
    """The attributes as they were before the write."""


class Verifier:
    def __init__(self, plan: AccountPlan, remote: Remote, ledger: Ledger) -> None:
        self.was_cut_short = False
        self._plan = plan
        self._picture = plan.picture
        self._remote = remote
        self._ledger = ledger
        self._waiting: list[Written] = []

    @property
    def lacks_ids(self) -> bool:
        return any(written.step.item.live is None for written in self._waiting)

    def check(self, written: Written, *, is_current: bool) -> None:
        """Judge now if the item's live object is current and complete, else at the next flush."""
        step, item = written.step, written.step.item
        if not item.resource and is_current:
            self._gone(step)
        elif not item.resource:
            self._waiting.append(written)
        elif is_current and item.live and set(self._readable(step)) <= set(item.live.attributes):
            self._judge(written)
        else:
            if item.live:
                self._ledger.note(item, self._write_only(step))
            self._waiting.append(written)

    def flush(self) -> None:
        waiting, self._waiting = self._waiting, []
        try:
            found = read_back(self._picture, self._remote, [w.step.item for w in waiting])
            present = [w for w in waiting if self._is_present(w.step, found)]
            read_details_back(self._remote, [(w.step.item, w.step.names) for w in present])
        except Unreadable as failure:
            for step in (w.step for w in waiting if w.step.status is None):
                if isinstance(failure.cause, Interrupted):
                    self.was_cut_short = True
                    step.end("done", "accepted, but interrupted before it could be confirmed")
                else:
                    step.end("failed", f"it was accepted, but confirming it failed: {failure}")
            return
        for written in present:
            self._judge(written)

    def _is_present(self, step: Step, found: dict[Item, list[Live]]) -> bool:
        """Ends the step unless there are attributes left to judge."""
        try:
            exists = take(step.item, found[step.item])
        except ProviderError as failure:
            step.end("failed", str(failure))
            return False
        if step.item.resource is None and exists:
            step.end("failed", "the vendor accepted the delete, but it is still there")
        elif step.item.resource is None:
            self._gone(step)
        elif not exists:
            step.item.live = None
            step.end("failed", "the vendor accepted the write, but it is not in the account")
        return step.status is None

    def _gone(self, step: Step) -> None:
        self._ledger.note_gone(step.item)
        step.end("done")

    def _judge(self, written: Written) -> None:
        step, item = written.step, written.step.item
        assert item.resource
        assert item.live
        wanted, held = self._picture.wanted(item.resource), item.live.attributes
        # What matched before is checked too, since a write can have side effects.
        different = self._plan.differences.get(item, ())
        matched = [
            n for n in wanted if n not in different and not item.kind.attributes[n].rewritten
        ]
        names = dict.fromkeys((*self._readable(step), *(n for n in matched if n in held)))
        wrong = [name for name in names if name not in held]
        wrong += (
            name
            for name in unequal(item, wanted, [name for name in names if name in held])
            if not self._is_rewritten(written, name, wanted[name])
        )
        self._ledger.note(item, [name for name in step.names if name not in wrong])
        if wrong:
            found = ", ".join(self._describe(step, name, wanted) for name in wrong)
            step.end("failed", f"the vendor accepted the write, but {found}")
        else:
            step.end("done")

    def _describe(self, step: Step, name: str, wanted: Values) -> str:
        item = step.item
        held = item.live.attributes.get(name) if item.live else None
        if held is None or item.kind.attributes[name].body:
            return f"'{name}' is not as sent"
        return f"'{name}' is {shown_beside(self._picture, item, name, held, wanted[name])!r}"

    def _is_rewritten(self, written: Written, name: str, wanted: str) -> bool:
        """The vendor may make anything of a rewritten body, but it must be something new."""
        item = written.step.item
        if not item.kind.attributes[name].rewritten or item.live is None:
            return False
        is_new = item.live.attributes[name] not in ("", written.before.get(name))
        return (is_new and item.kind.attributes[name].body) or is_stored_as(item, name, wanted)

    def _readable(self, step: Step) -> Sequence[str]:
        return [name for name in step.names if not step.item.kind.attributes[name].write_only]

    def _write_only(self, step: Step) -> Sequence[str]:
        return [name for name in step.names if step.item.kind.attributes[name].write_only]
