"""`command: validate`."""

from functools import partial

from reconciler.github.secrecy import load_masked
from reconciler.github.step import Step, distinct
from reconciler.model.text import counted
from reconciler.report.json import FORMAT_VERSION, dumps, problems_json
from reconciler.report.markup import Section, assemble, problem_items


def run(step: Step) -> int:
    specs = load_masked(step.inputs.target, offline=True)
    errors, warnings = distinct(specs.errors), distinct(specs.warnings)
    verdict = (
        f"Not valid: {counted(len(errors), 'error')}."
        if errors
        else f"Valid: {counted(len(specs.accounts), 'account')}."
    )
    sections = [
        Section("### Errors", problem_items(errors)),
        Section("### Warnings", problem_items(warnings)),
    ]
    document = {
        "format_version": FORMAT_VERSION,
        "valid": not errors,
        "accounts": [account.name for account in specs.accounts],
        "errors": problems_json(specs.errors),
        "warnings": problems_json(specs.warnings),
    }
    step.show(verdict, errors, warnings)
    step.publish(partial(assemble, f"## {verdict}", sections), {}, json=dumps(document))
    return 1 if errors else 0
