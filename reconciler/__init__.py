"""Configuration as code for email marketing accounts.

The names below and those of `reconciler.providers` are public. Everything else may change.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from reconciler._api import apply, drift, load, plan
    from reconciler.model.drift import Drift, Finding
    from reconciler.model.errors import Problem, ReconcilerError, SpecError
    from reconciler.model.plan import Applied, Change, Plan
    from reconciler.spec.account import Specs

__all__ = [
    "Applied",
    "Change",
    "Drift",
    "Finding",
    "Plan",
    "Problem",
    "ReconcilerError",
    "SpecError",
    "Specs",
    "apply",
    "drift",
    "load",
    "plan",
]

_HOMES = ("model.errors", "model.plan", "model.drift", "_api")


def __getattr__(name: str) -> object:
    """Imports on first use, so that the command starts without the engine."""
    from importlib import import_module

    for home in _HOMES if name in __all__ else ():
        if hasattr(module := import_module(f"reconciler.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'reconciler' has no attribute '{name}'")
