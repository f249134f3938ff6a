"""A run, sweep, study or step log, of which only the records that are asked for are read."""
import os
from dataclasses import dataclass
from typing import Any, Mapping

import netCDF4
import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]
FILL_VALUES = [netCDF4.default_fillvals["f8"], netCDF4.default_fillvals["i4"]]


class BadInput(ValueError):
    """A file or a choice that cannot be drawn."""


@dataclass
class Result:
    path: str
    variables: Mapping[str, Any]
    attributes: Mapping[str, Any]

    def __contains__(self, name: str) -> bool:
        return name in self.variables

    def numbers(self, name: str, row: int | slice = slice(None)) -> Array:
        variable = self.variables[name]
        values = np.asarray(variable[row if variable.ndim else ...], float)
        return np.where(np.isin(values, FILL_VALUES), np.nan, values)

    def record(self, name: str, row: int, rank: int = 1) -> Array:
        """A variable with only the `rank` dimensions of one record serves them all."""
        return self.numbers(name) if self.variables[name].ndim == rank else self.numbers(name, row)

    def texts(self, name: str) -> list[str]:
        rows = np.asarray(self.variables[name][:])
        if rows.ndim == 1:  # xarray has joined the letters
            return [row.decode(errors="replace") if isinstance(row, bytes) else row for row in rows]
        return [row.tobytes().partition(b"\0")[0].decode(errors="replace") for row in rows]

    def unit(self, name: str) -> str:
        unit = str(getattr(self.variables[name], "units", ""))
        return "" if unit == "1" else unit

    def attribute(self, name: str) -> str:
        return str(self.attributes.get(name, ""))


def open_result(absolute: str, path: str) -> Result:
    """Opens a file that arkbolt_file_check has passed. NetCDF takes a relative path for a URL."""
    try:
        file = netCDF4.Dataset(os.fsencode(absolute).decode("latin-1"), encoding="latin-1")
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}") from error
    file.set_auto_maskandscale(False)
    file.set_auto_chartostring(False)
    version = file.__dict__["format_version"]
    if version != 1:
        raise BadInput(f"{path} has format version {version}; this arkbolt reads version 1")
    return Result(path, file.variables, file.__dict__)
