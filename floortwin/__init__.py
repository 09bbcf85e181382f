"""Real-time shop-floor control with a digital twin. What `__all__` lists is the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from adapters.files.plant import load_plant
    from floortwin.api.planning import plan
    from floortwin.api.simulation import simulate
    from floortwin.api.solving import solve
    from floortwin.api.tuning import tune
    from twin.errors import InputError

__all__ = ["InputError", "load_plant", "plan", "simulate", "solve", "tune"]

# Imported on first use, so that a command which needs no solver starts at once.
_MODULES = {
    "InputError": "twin.errors",
    "load_plant": "adapters.files.plant",
    "plan": "floortwin.api.planning",
    "simulate": "floortwin.api.simulation",
    "solve": "floortwin.api.solving",
    "tune": "floortwin.api.tuning",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'floortwin' has no attribute {name!r}")
    return getattr(import_module(_MODULES[name]), name)
