import click

from reconciler.cli import options


@click.command("validate")
@options.reads_specs
@options.formats("json")
def command(paths: tuple[str, ...], accounts: tuple[str, ...], shard: str | None, form: str) -> int:
    """Check specs offline. No variable needs to be set.

    PATH is spec files or folders; the default is specs/.
    """
    from reconciler.cli.output import say, show_problems
    from reconciler.model.text import counted
    from reconciler.report.json import FORMAT_VERSION, dumps, problems_json
    from reconciler.runs.loading import load

    specs = load(paths, accounts=accounts, shard=shard, offline=True)
    if form == "json":
        document = {
            "format_version": FORMAT_VERSION,
            "valid": not specs.errors,
            "accounts": [account.name for account in specs.accounts],
            "errors": problems_json(specs.errors),
            "warnings": problems_json(specs.warnings),
        }
        say(dumps(document))
    elif specs.errors:
        show_problems(specs.errors, specs.warnings)
        distinct = {(error.source, error.message) for error in specs.errors}
        say(f"Not valid: {counted(len(distinct), 'error')}.")
    else:
        show_problems((), specs.warnings)
        collections = (c for account in specs.accounts for c in account.collections.values())
        resources = counted(sum(len(c.resources) for c in collections), "resource")
        say(f"Valid: {counted(len(specs.accounts), 'account')}, {resources}.")
    return 1 if specs.errors else 0
