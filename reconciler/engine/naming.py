"""The key that a live object would be given in a spec."""

import re

from reconciler.engine.picture import Picture
from reconciler.model.address import KEY, slug
from reconciler.model.live import Live
from reconciler.providers.kinds import Kind

_HOST = re.compile(r"//(?:[^/?#]*@)?([^/?#:]*)")


def suggested_key(picture: Picture, kind: Kind, live: Live) -> str:
    """From its natural key: `Spring sale` gives `spring-sale`. Not unique, and never secret."""
    words = []
    for name in kind.natural_key:
        attribute = kind.attributes[name]
        text = picture.account.secrets.hide(str(live.attributes.get(name, "")))
        if attribute.from_key and KEY.fullmatch(text):
            return str(text)
        if attribute.shape == "url":
            words += _HOST.findall(text)[:1]
        elif not attribute.refers_to:
            words.append(text)
    return slug(" ".join(words)) or kind.noun
