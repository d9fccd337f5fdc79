from pathlib import Path

import click


@click.command("init")
@click.option("--provider", required=True, metavar="NAME", help="See `reconciler providers`.")
@click.option("--account", metavar="NAME", help="Names the file. Default: the provider's name.")
def command(provider: str, account: str | None) -> None:
    """Write a commented, working starter spec under specs/. Never overwrites a spec."""
    from reconciler.cli.output import say, write_file
    from reconciler.model.address import KEY
    from reconciler.model.errors import ReconcilerError
    from reconciler.providers.registry import load_driver
    from reconciler.spec.loader import DEFAULT_PATH

    driver = load_driver(provider.lower())
    name = account or provider.lower()
    if not KEY.fullmatch(name) or name.startswith(("_", "-")):
        raise ReconcilerError("an account's name is letters, digits, '_' and '-', a letter first.")
    path = Path(DEFAULT_PATH, f"{name}.yaml")
    for existing in (path, path.with_suffix(".yml")):
        if existing.exists():
            raise ReconcilerError(f"{existing} exists already. Pass --account for another name.")
    write_file(path, driver.starter.encode())
    say(f"Wrote {path.as_posix()}. Edit it, then:")
    if driver.sandbox is not None:
        say("  reconciler apply --sandbox   to rehearse, with no credentials")
    say("  reconciler plan              to compare it with the real account")
