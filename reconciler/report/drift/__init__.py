"""What `drift` found, in five formats."""

from reconciler.model.drift import Drift
from reconciler.report.drift.html import drift_html
from reconciler.report.drift.json import drift_json
from reconciler.report.drift.markdown import drift_markdown
from reconciler.report.drift.sarif import drift_sarif
from reconciler.report.drift.text import drift_text
from reconciler.report.json import dumps


def render(drift: Drift, form: str) -> str:
    """`form` is text (which has colour codes in it), json, markdown, html or sarif."""
    match form:
        case "text":
            return drift_text(drift)
        case "json":
            return dumps(drift_json(drift))
        case "markdown":
            return drift_markdown(drift)
        case "html":
            return drift_html(drift)
        case "sarif":
            return dumps(drift_sarif(drift))
    raise ValueError(f"there is no drift format called {form!r}")
