"""Finding drivers through their entry points. A driver is imported only when it is named."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from reconciler.model.errors import Problem, ReconcilerError, did_you_mean
from reconciler.providers.driver import Driver
from reconciler.providers.kinds import kinds_of


@cache
def _entry_points() -> dict[str, list[EntryPoint]]:
    found: dict[str, list[EntryPoint]] = {}
    for entry in entry_points(group="reconciler.providers"):
        found.setdefault(entry.name.lower(), []).append(entry)
    return found


def provider_names() -> list[str]:
    return sorted(_entry_points())


@cache
def load_driver(name: str) -> Driver:
    entries = _entry_points().get(name.lower())
    if not entries:
        known = provider_names()
        hint = did_you_mean(name, known) or f" The providers are {', '.join(known)}."
        raise ReconcilerError(f"there is no provider '{name}'.{hint}")
    if len(targets := sorted({entry.value for entry in entries})) > 1:
        raise ReconcilerError(
            f"two packages offer the provider '{name}': {' and '.join(targets)}. Uninstall one."
        )
    try:
        driver = entries[0].load()
        if not isinstance(driver, Driver):
            raise TypeError("it is not a Driver")
        for edition in editions_of(driver):
            kinds_of(edition)
    except (Exception, SystemExit) as failure:
        raise ReconcilerError(
            f"the driver for '{name}' ({targets[0]}) is broken: {type(failure).__name__}: "
            f"{failure}. Upgrade or uninstall the package that provides it."
        ) from None
    return driver


def load_drivers(only: str | None = None) -> tuple[dict[str, Driver], list[Problem]]:
    """The one named, or else all that work and a problem for each that does not."""
    if only:
        return {only.lower(): load_driver(only.lower())}, []
    drivers, broken = {}, []
    for name in provider_names():
        try:
            drivers[name] = load_driver(name)
        except ReconcilerError as failure:
            broken.append(Problem(message=str(failure)))
    return drivers, broken


def editions_of(driver: Driver) -> list[Driver]:
    return [driver, *driver.editions]


def edition_for(driver: Driver, settings: Mapping[str, object]) -> Driver:
    """The edition that these `connection` values choose."""
    for edition in driver.editions:
        if all(str(settings.get(key)).strip() == v for key, v in edition.selected_by.items()):
            return edition
    return driver
