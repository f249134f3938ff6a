"""The pictures of `arkbolt plot`, from Datasets."""
import os
import reprlib
from typing import Iterable, Sequence

import xarray as xr
from matplotlib.figure import Figure

from .errors import InputError
from .library import Path, c_path, load
from .measured import Measured, is_table, read_measured
from .pictures import picture
from .result import BadInput, Result


def result_of(source: xr.Dataset | Path, number: str) -> Result | Measured:
    if isinstance(source, xr.Dataset):
        data = source
        name = source.encoding.get("source", source.attrs.get("content", "result") + number)
    else:
        path = c_path(source, "a result that is no Dataset")
        name = os.fsdecode(path)
        if is_table(name, name):
            return read_measured(name, name)
        data = load(path)
    return Result(name, {str(key): data[key] for key in data.variables}, data.attrs)


def words_of(words: str | Sequence[str], what: str) -> list[str]:
    listed = list(words) if isinstance(words, Iterable) and not isinstance(words, str) else [words]
    if not all(isinstance(word, str) for word in listed):
        raise InputError(f"{what} must be text, or a list of texts, not {reprlib.repr(words)}")
    return list(map(str, listed))


def plot(*results: xr.Dataset | Path, show: str | Sequence[str] = (),
         labels: str | Sequence[str] = (), log: bool = False, title: str | None = None,
         size: str | None = None) -> Figure:
    """Draws results, or their files, with the options of `arkbolt plot`. Several overlay,
    and so do the paths of measured tables.

    The figure is no window of pyplot's: change its `axes`, and then `savefig` it.
    """
    if not results:
        raise InputError("plot needs a result")
    if not isinstance(title, str | None) or not isinstance(size, str | None):
        raise InputError("title and size must be text, such as size='800x600'")
    try:
        opened = [result_of(source, f" {index + 1}" * (len(results) > 1))
                  for index, source in enumerate(results)]
    except BadInput as error:
        raise InputError(str(error)) from None
    panels, names = words_of(show, "show"), words_of(labels, "labels")
    try:
        return picture(opened, show=panels, labels=names, log=bool(log), title=title, size=size)
    except BadInput as error:
        raise InputError(str(error)) from None
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise InputError("this is no whole result of arkbolt: keep its variables and dimensions, "
                         "as isel(time=[-1]) does") from error
