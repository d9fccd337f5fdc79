"""Verdicts as people read them: masked values, the spec's line, and the way out."""

from reconciler.engine.drift import Verdict
from reconciler.engine.masking import shown, shown_beside
from reconciler.engine.picture import Picture
from reconciler.engine.planner import is_leaving
from reconciler.model.drift import Disagreement, Finding


def finding(picture: Picture, verdict: Verdict) -> Finding:
    item = verdict.item
    wanted = picture.wanted(item.resource) if item.resource else {}
    held = item.live.attributes if item.live else {}
    attributes = {}
    for name in verdict.names:
        attribute = item.kind.attributes[name]
        attributes[name] = Disagreement(
            shown(picture, item, name, wanted.get(name)),
            shown_beside(picture, item, name, held.get(name), wanted.get(name)),
            body=attribute.body,
            unreadable=item.is_unreadable(name),
        )
    modified = item.live.modified if item.live else None
    compared = item.resource if item.live else None
    return Finding(
        account=picture.account.name,
        address=item.address,
        status=verdict.status,
        attributes=attributes,
        source=compared.source_of(verdict.names[0]) if compared else picture.source(item),
        remedy=_remedy(picture, verdict),
        modified=picture.account.secrets.scrub(str(modified)) if modified else None,
    )


def _remedy(picture: Picture, verdict: Verdict) -> str:
    item, kind, vendor = verdict.item, verdict.item.kind, picture.account.driver.title
    if verdict.status == "changed":
        by_hand = not kind.can_update or any(kind.attributes[n].fixed for n in verdict.names)
        revert = f"change it back in {vendor}" if by_hand else "run `reconciler apply`"
        is_variable = item.resource is not None and item.resource.secret.issuperset(verdict.names)
        accept = "change the variable" if is_variable else "run `reconciler pull`"
        return f"To revert it, {revert}. To accept it, {accept}."
    if verdict.status == "missing":
        restore = "run `reconciler apply`" if kind.can_create else f"create it in {vendor}"
        if item.problem:
            restore = f"remove its id and {restore}"
        return f"To restore it, {restore}. To accept it, run `reconciler pull --drop-missing`."
    if verdict.status == "unmanaged":
        if is_leaving(picture, item):
            return "With prune on, it is due to be deleted. To keep it, run `reconciler import`."
        return "To manage it, run `reconciler import`. To hide it, add it to `policy.ignore`."
    if verdict.status == "unverifiable":
        return f"The API does not return this. Check it in {vendor}."
    if not item.resource:
        return "It has left the spec. Run `reconciler plan` to see its deletion."
    return "Run `reconciler plan` to review it, and `reconciler apply` to carry it out."
