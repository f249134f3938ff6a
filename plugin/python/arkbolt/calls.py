"""The commands that are calls of the library. Each writes its result file, and loads it."""
import contextlib
import os
import tempfile
from shutil import disk_usage
from typing import Any, Callable, Mapping

import xarray as xr
from numpy.typing import ArrayLike

from ._binding import ffi, lib
from .errors import InputError, SolveError
from .library import Array, Path, api, c_path, call, load, one_or_more, sized
from .problem import Input, Problem, Settings
from .work import Progress, Work

SHARED_MEMORY, AMPLE_BYTES = "/dev/shm", 2**30


def scratch_place() -> str | None:
    """A disk takes longer to sync a file than a small problem takes to solve. But a container may
    have little shared memory."""
    is_ample = os.access(SHARED_MEMORY, os.W_OK) and disk_usage(SHARED_MEMORY).free > AMPLE_BYTES
    return SHARED_MEMORY if is_ample else None


def edition(path: bytes) -> tuple[int, int] | None:
    """An old file stays until the new one has something to keep."""
    with contextlib.suppress(OSError):
        facts = os.stat(path)
        return facts.st_ino, facts.st_mtime_ns
    return None


def result_of(work: Work, write: Callable[[Any], None], output: Path | None) -> xr.Dataset:
    """`write` takes the file's path."""
    with tempfile.TemporaryDirectory(prefix="arkbolt-", dir=scratch_place()) as folder:
        path = c_path(os.path.join(folder, "result.nc") if output is None else output, "output")
        if not path.endswith(b".nc"):
            raise InputError(f"{output}: this output is NetCDF; end its name in .nc")
        old = edition(path)
        try:
            work.perform(lambda: write(ffi.new("char[]", path)))
        except SolveError as error:
            with contextlib.suppress(ValueError):  # the failure may be a write's
                error.result = None if edition(path) == old else load(path)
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


def admittance(problem: Problem, settings: Settings | None = None, *, frequency: ArrayLike,
               vary: Mapping[str, ArrayLike] | None = None, output: Path | None = None,
               progress: Progress = True) -> xr.Dataset:
    """The conductance and capacitance of a steady state, as `arkbolt admittance` gives them.

    `frequency` is in Hz, and changes fastest along `case`. The rest is as for `sweep`.
    """
    given, work = Input(problem, settings), Work(progress)
    frequencies = ffi.from_buffer("double[]", one_or_more(frequency, "frequency"))
    varied = [] if vary is None else c_ranges(given.ranges(vary))

    def write(path: Any) -> None:
        call(lib.arkbolt_run_admittance, given.handle, api, sized(
            "arkbolt_admittance_options", frequency_count=len(frequencies), frequencies=frequencies,
            key_count=len(varied), varied=varied, output=path, callbacks=work.callbacks))

    return result_of(work, write, output)
