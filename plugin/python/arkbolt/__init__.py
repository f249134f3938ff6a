"""The semiconductor Boltzmann-Poisson equation at any mean free path.

    diode = {"device": {"length": 0.6, "doping": "x < 0.1 || x > 0.5 ? 5e17 : 2e15"},
             "time": {"end": "steady"}}
    arkbolt.plot(arkbolt.run(diode, {"device.voltage": 1.5})).savefig("diode.png")
"""
import importlib
from typing import TYPE_CHECKING

__all__ = ["ArkboltWarning", "InputError", "Model", "SolveError", "admittance", "compare", "plot",
           "run", "sweep"]

# A name is imported on its first use, as `arkbolt plot` needs neither the binding nor xarray.
_HOMES = {"ArkboltWarning": "errors", "InputError": "errors", "SolveError": "errors",
          "Model": "model", "compare": "process", "plot": "figure", "run": "calls",
          "sweep": "calls", "admittance": "calls", "__version__": "library"}

if TYPE_CHECKING:
    from .calls import admittance, run, sweep
    from .errors import ArkboltWarning, InputError, SolveError
    from .figure import plot
    from .model import Model
    from .process import compare
    __version__: str
else:
    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'arkbolt' has no attribute {name!r}")
        return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*globals(), *_HOMES]
