"""Types that let `validate` refuse what Mailman would refuse, or would store in another form."""

import re
from typing import Annotated

from pydantic import AfterValidator, ValidatorFunctionWrapHandler, WrapValidator

from reconciler.providers import Url


def _matching(pattern: str, rule: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise ValueError(rule)
        return text

    return AfterValidator(check)


def _local_or_web(text: object, as_web_address: ValidatorFunctionWrapHandler) -> object:
    is_local = isinstance(text, str) and re.fullmatch(r"(mailman|file):///\S+", text)
    return text if is_local else as_web_address(text)


Host = Annotated[
    str,
    _matching(
        r"([a-z0-9][a-z0-9-]*(\.[a-z0-9][a-z0-9-]*)+)?",
        "must be a host name in lower case, such as lists.example.com",
    ),
]
ListName = Annotated[
    str,
    _matching(
        r"[a-z0-9_.+=!$*{}~-]+",
        "must be the part of the address before the @, in lower case, such as announce",
    ),
]
Line = Annotated[str, _matching(r"[^\r\n]*", "must be a single line")]
# Plans and imports ignore outer spaces, so the one that Mailman puts after a prefix is added here.
Prefix = Annotated[Line, AfterValidator(lambda text: f"{text.strip()} ".lstrip())]
Language = Annotated[
    str, _matching(r"[a-z]{2,3}(_[A-Z]{2})?", "must be a language code, such as de or pt_BR")
]
# Built on Url, so that a token in it is masked.
TemplateUri = Annotated[Url, WrapValidator(_local_or_web)]
