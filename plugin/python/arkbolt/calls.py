"""The commands that are calls of the library. Each writes its result file, and loads it."""
import os
import tempfile
from typing import Any, Callable, Mapping

import xarray as xr
from numpy.typing import ArrayLike

from ._binding import ffi, lib
from .errors import InputError, SolveError
from .library import Array, Path, api, c_path, call, load, sized
from .problem import Input, Problem, Settings
from .work import Progress, Work


def result_of(work: Work, write: Callable[[Any], None], output: Path | None) -> xr.Dataset:
    """`write` takes the file's path."""
    with tempfile.TemporaryDirectory(prefix="arkbolt-") as folder:
        path = c_path(os.path.join(folder, "result.nc") if output is None else output, "output")
        if not path.endswith(b".nc"):
            raise InputError(f"{output}: this output is NetCDF; end its name in .nc")
        try:
            work.perform(lambda: write(ffi.new("char[]", path)))
        except SolveError as error:
            error.result = load(path) if work.complete_cases and os.path.exists(path) else None
            raise
        return load(path)


def restart_of(path: Path | None) -> Any:
    return ffi.NULL if path is None else ffi.new("char[]", c_path(path, "restart"))


def c_ranges(ranges: list[tuple[bytes, Array]]) -> list[dict[str, Any]]:
    return [{"key": ffi.new("char[]", key), "count": len(values),
             "values": ffi.from_buffer("double[]", values)} for key, values in ranges]


def run(problem: Problem, settings: Settings | None = None, *, output: Path | None = None,
        restart: Path | None = None, progress: Progress = True) -> xr.Dataset:
    """Solves a problem to its grid.tolerance, as `arkbolt run` does.

    problem:  the path of a problem file, or a dict of its sections.
    settings: what --set would change, such as {"device.voltage": 1.5}.
    output:   keeps the result file, which Ctrl-C leaves with a last record.
    restart:  an earlier result file to go on from.
    progress: False for none, or a function that takes the share that is done.
    """
    given, old, work = Input(problem, settings), restart_of(restart), Work(progress)

    def write(path: Any) -> None:
        options = sized("arkbolt_run_options", output=path, restart=old, callbacks=work.callbacks)
        simulation = ffi.new("arkbolt_simulation **")
        try:
            call(lib.arkbolt_run, given.handle, api, options, simulation)
        finally:
            lib.arkbolt_simulation_destroy(simulation[0])

    return result_of(work, write, output)


def sweep(problem: Problem, vary: Mapping[str, ArrayLike], settings: Settings | None = None, *,
          output: Path | None = None, restart: Path | None = None,
          progress: Progress = True) -> xr.Dataset:
    """Solves for each value of a key, or each pair of values of two, as `arkbolt sweep` does.

    The first key of `vary` changes fastest along `case`. If a case fails, the SolveError has the
    others as its `result`. The other arguments are those of `run`.
    """
    given, old, work = Input(problem, settings), restart_of(restart), Work(progress)
    varied = c_ranges(given.ranges(vary))

    def write(path: Any) -> None:
        call(lib.arkbolt_run_sweep, given.handle, api, sized(
            "arkbolt_sweep_options", key_count=len(varied), varied=varied, output=path, restart=old,
            callbacks=work.callbacks, report=lib.hear_case))

    return result_of(work, write, output)
