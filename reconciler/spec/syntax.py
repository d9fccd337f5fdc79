"""Turning the YAML parser's complaints into what the writer did, and what to do instead."""

import re

from ruamel.yaml.error import YAMLError

from reconciler.model.errors import Source
from reconciler.spec.decoding import position_after
from reconciler.spec.nodes import Mistake


def explain_syntax(failure: YAMLError, text: str, file: str) -> list[Mistake]:
    mark = getattr(failure, "problem_mark", None)
    if mark is None:
        where = position_after(text[: getattr(failure, "position", 0)], file)
    else:
        where = Source(file, mark.line + 1, mark.column + 1)
    problem = re.sub(r"\s+", " ", str(getattr(failure, "problem", None) or "unreadable text"))
    return [Mistake(where, f"this is not valid YAML: {problem}.")]
