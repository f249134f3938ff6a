"""What the package raises, and how it warns."""
import inspect
import warnings

import xarray as xr


class InputError(ValueError):
    """Input that is refused. `key` is the problem's key at fault, or empty."""
    key: str = ""


class SolveError(RuntimeError):
    """A computation that failed. `result` has the cases or records that it wrote, if any."""
    key: str = ""
    result: xr.Dataset | None = None


class ArkboltWarning(UserWarning):
    """A reason to doubt a result. `name` is stable, such as "inaccurate", or empty."""
    name: str = ""


def warn(message: str, name: str = "") -> None:
    """The warning points at the line that called the package."""
    warning = ArkboltWarning(f"{message} [{name}]" if name else message)
    warning.name = name
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
