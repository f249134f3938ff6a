"""Values on their way to the C libraries, and back."""
import os
import reprlib
from typing import Any, Callable

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ._binding import ffi, lib
from .errors import InputError, SolveError

Array = NDArray[np.float64]
Path = str | os.PathLike[str]


def text_of(pointer: Any) -> str:
    return os.fsdecode(ffi.string(pointer)) if pointer else ""


def failure(status: int, error: Any) -> InputError | SolveError:
    message = text_of(error.message)
    raised: InputError | SolveError
    raised = InputError(message) if status == lib.ARKBOLT_BAD_INPUT else SolveError(message)
    raised.key = text_of(error.key)
    return raised


def call(function: Callable[..., int], *arguments: object) -> None:
    """For a function that ends in an arkbolt_error."""
    error = ffi.new("arkbolt_error *")
    if status := function(*arguments, error):
        raise failure(status, error)


def sized(struct: str, **members: object) -> Any:
    """It does not keep alive what its members point at."""
    return ffi.new(f"{struct} *", {"size": ffi.sizeof(struct), **members})


def c_text(text: object, what: str) -> bytes:
    """C would cut a string short at a zero."""
    if isinstance(text, str) and "\0" not in text:
        try:
            return os.fsencode(text)
        except UnicodeError:
            pass
    raise InputError(f"{what} must be text, not {reprlib.repr(text)}")


def c_path(path: object, what: str) -> bytes:
    if not isinstance(path, (str, os.PathLike)):
        raise InputError(f"{what} must be a path, not {reprlib.repr(path)}")
    return c_text(os.fsdecode(path), what)


def numbers(values: Any, what: str, rank: int = 1) -> Array:
    """A copy, which no other thread can change."""
    try:
        array = np.asarray(values)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "iuf" or array.ndim != rank or not array.size:
        kind = "a row of real numbers" if rank else "a real number"
        raise InputError(f"{what} must be {kind}, not {reprlib.repr(values)}")
    if np.ma.is_masked(values) or not np.isfinite(array).all():  # type: ignore[no-untyped-call]
        raise InputError(f"{what} must be finite, with nothing masked")
    return array.astype(float)


def one_or_more(values: Any, what: str) -> Array:
    return numbers([values] if np.isscalar(values) else values, what)


def load(path: bytes) -> xr.Dataset:
    """SciPy reads the file, as NetCDF's library may be at work in another thread."""
    call(lib.arkbolt_file_check, path)
    with open(path, "rb") as stream:
        return xr.load_dataset(stream, engine="scipy", decode_times=False)


def open_module() -> Any:
    error = ffi.new("arkbolt_error *")
    table = lib.arkbolt_plugin(ffi.new("arkbolt_host *", lib.arkbolt_this_host()), error)
    if not table:
        raise ImportError(text_of(error.message))
    return table


api = open_module()
__version__ = text_of(lib.version())
