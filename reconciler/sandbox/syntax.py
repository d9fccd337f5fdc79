"""Checks on values that several vendors make."""

import re
import unicodedata

_UNACCENTED = str.maketrans({"æ": "ae", "ø": "o", "ł": "l", "ß": "ss"})
_EMAIL = re.compile(r"[^@\s<>]+@[^@\s<>.]+(\.[^@\s<>.]+)+")
_URL = re.compile(r"https?://[^\s/?#]+([/?#]\S*)?", re.IGNORECASE)


def is_email(value: object) -> bool:
    return isinstance(value, str) and _EMAIL.fullmatch(value) is not None


def is_url(value: object) -> bool:
    return isinstance(value, str) and _URL.fullmatch(value) is not None


def whole_number(value: object) -> int | None:
    """The value as an integer, if it is one or a string of a few digits."""
    if type(value) in (int, str) and re.fullmatch(r"-?[0-9]{1,18}", str(value)):
        return int(str(value))
    return None


def slug(text: str, separator: str) -> str:
    """The lower-case ASCII words of a name, as vendors derive tags and ids from it."""
    plain = unicodedata.normalize("NFKD", text.lower().translate(_UNACCENTED))
    return separator.join(re.findall("[a-z0-9]+", plain.encode("ascii", "ignore").decode()))
