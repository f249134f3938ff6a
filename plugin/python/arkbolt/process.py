"""`compare`, which is no call of the library, by running the command."""
import contextlib
import os
import pty
import re
import select
import signal
import subprocess
import tempfile
from typing import Iterable, Iterator

import xarray as xr
from numpy.typing import ArrayLike

from .__main__ import command
from ._binding import lib
from .errors import InputError, SolveError
from .library import Path, c_path, load, one_or_more
from .problem import Input, Problem, Settings, Table
from .work import INTERVAL, Progress, Work

Names = Path | Iterable[Path]


def problem_words(given: Input, folder: bytes) -> Iterator[bytes]:
    def saved(name: bytes, text: bytes) -> bytes:
        with open(os.path.join(folder, name), "wb") as file:
            file.write(text)
        return os.path.join(folder, name)

    for index, (key, value) in enumerate(given.standing().items()):
        if isinstance(value, Table):
            value = b"file:" + saved(b"table-%d" % index, value.text)
        yield b"--set=" + key + b"=" + value
    yield b"--"
    yield given.path or saved(b"problem", given.declarations)


def names_word(option: str, names: Names) -> bytes:
    items = [names] if isinstance(names, str) or not isinstance(names, Iterable) else names
    return f"--{option}=".encode() + b",".join(c_path(item, f"each of {option}") for item in items)


def numbers_word(option: str, values: ArrayLike) -> bytes:
    return f"--{option}={','.join(map(repr, one_or_more(values, option).tolist()))}".encode()


def lines_of(terminal: int, process: "subprocess.Popen[bytes]", work: Work) -> Iterator[str]:
    """Until the process closes its end, which the system reports as an error."""
    rest, is_told = b"", False
    with contextlib.suppress(OSError):
        while True:
            if work.watch.stops and not is_told:
                process.send_signal(signal.SIGINT)
                is_told = True
            if select.select([terminal], [], [], INTERVAL)[0]:
                *lines, rest = re.split(rb"[\r\n]|\x1b\[K", rest + os.read(terminal, 4096))
                yield from map(os.fsdecode, lines)


def execute(words: list[bytes], work: Work) -> tuple[int, str]:
    """The exit status and the error. The command shows its progress only to a terminal."""
    terminal, other_end = pty.openpty()
    message = "the command was killed"
    with open(terminal, "rb"):
        with open(other_end, "wb") as errors:
            process = subprocess.Popen([command(), *words], stdin=subprocess.DEVNULL,
                                       stdout=subprocess.DEVNULL, stderr=errors)
        for line in lines_of(terminal, process, work):
            if bar := re.match(r"\[[#-]+\] +(\d+)%", line):
                work.watch.done = int(bar[1]) / 100
            elif warning := re.fullmatch(r"arkbolt: warning: (.*?)(?: \[([\w-]+)\])?", line):
                work.warnings.append((warning[1], warning[2] or ""))
            elif line.strip():
                message = line.removeprefix("arkbolt: error: ")
    return process.wait(), message


def compare(problem: Problem, settings: Settings | None = None, *, methods: Names | None = None,
            rtol: ArrayLike | None = None, step: ArrayLike | None = None,
            implicit: Names | None = None, controllers: Names | None = None,
            reference: Path | None = None, progress: Progress = True) -> xr.Dataset:
    """Error against cost for several methods, with the options of `arkbolt compare`.

    Each option but `reference` is one value or a list. The other arguments are those of `run`.
    """
    given, work = Input(problem, settings), Work(progress)
    names = {"methods": methods, "implicit": implicit, "controllers": controllers}
    words = [names_word(option, value) for option, value in names.items() if value is not None]
    words += [numbers_word(option, value) for option, value in [("rtol", rtol), ("step", step)]
              if value is not None]
    if reference is not None:
        words.append(b"--reference=" + c_path(reference, "reference"))
    with tempfile.TemporaryDirectory(prefix=b"arkbolt-") as folder:
        path = os.path.join(folder, b"result.nc")
        words = [b"compare", b"--output=" + path, *words, *problem_words(given, folder)]
        status, message = work.perform(lambda: execute(words, work))
        if status == lib.ARKBOLT_BAD_INPUT:
            raise InputError(message)
        if status:
            error = SolveError(message)
            error.result = load(path) if os.path.exists(path) else None
            raise error
        return load(path)
