"""Long work. It has a thread of its own, so that the caller's can show progress and take Ctrl-C.
OpenMP's threads then end with the call, and a process that forks later does not wait for them."""
import math
import reprlib
import sys
import threading
import time
from collections import deque
from concurrent.futures import Future, wait
from typing import Any, Callable, TypeVar

from ._binding import ffi, lib
from .errors import InputError, warn
from .library import text_of

Progress = bool | Callable[[float], object]
Value = TypeVar("Value")

FIRST_DELAY, INTERVAL = 0.5, 0.1  # in seconds


def fulfil(future: Future[Value], task: Callable[[], Value]) -> None:
    """An executor would refuse a caller that outlives the main thread."""
    try:
        future.set_result(task())
    except BaseException as error:
        future.set_exception(error)


class Work:
    def __init__(self, progress: Progress) -> None:
        if not isinstance(progress, bool) and not callable(progress):
            raise InputError(f"progress must be a bool or a function, not {reprlib.repr(progress)}")
        self.progress = progress
        self.warnings: deque[tuple[str, str]] = deque()  # each message and its name
        self.listener = ffi.new_handle(self.warnings)
        self.watch = ffi.new("Watch *", {"listener": self.listener})
        self.callbacks = {"progress": ffi.addressof(lib, "watch_progress"),
                          "warn": lib.hear_warning, "data": self.watch}
        self.line = ""

    def perform(self, task: Callable[[], Value]) -> Value:
        """The task must own all that C reads, as a second Ctrl-C leaves it to end by itself."""
        started = time.monotonic()
        future: Future[Value] = Future()
        thread = threading.Thread(target=fulfil, args=(future, task))
        try:
            thread.start()
            while not wait([future], INTERVAL).done:
                self.pass_warnings()
                self.show(self.watch.done, time.monotonic() - started)
        except BaseException:
            self.watch.stops = 1
            raise
        finally:
            self.write("")
            if thread.is_alive():
                thread.join()
        self.pass_warnings()
        return future.result()

    def pass_warnings(self) -> None:
        while self.warnings:
            self.write("")
            warn(*self.warnings.popleft())

    def show(self, done: float, seconds: float) -> None:
        is_watched = sys.stderr and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        if callable(self.progress):
            self.progress(done)
        elif self.progress and is_watched and seconds > FIRST_DELAY:
            left = f", {math.ceil(seconds * (1 - done) / done)} s left" if done > 1e-6 else ""
            self.write(f"arkbolt: {math.floor(100 * done)}%{left}")

    def write(self, line: str) -> None:
        if line != self.line:
            print(f"\r{line:{len(self.line)}}\r", end="", file=sys.stderr, flush=True)
        self.line = line


def hear(watch: Any, message: str, name: str) -> None:
    ffi.from_handle(ffi.cast("Watch *", watch).listener).append((message, name))


def hear_warning(warning: Any, subject: Any, watch: Any) -> None:
    whose = f"{text_of(subject)}: " if subject else ""
    hear(watch, whose + text_of(warning.message), text_of(warning.name))


def hear_case(index: int, subject: Any, summary: Any, failure: Any, watch: Any) -> None:
    if failure:
        hear(watch, f"{text_of(subject)} failed: {text_of(failure.message)}", "")


ffi.def_extern()(hear_warning)
ffi.def_extern()(hear_case)
