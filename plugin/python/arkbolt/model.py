"""A discretised problem, for an integrator of one's own."""
import math
import threading
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike

from ._binding import ffi, lib
from .errors import InputError, warn
from .library import Array, api, c_text, call, failure, numbers, sized, text_of
from .problem import Input, Problem, Settings
from .work import Work


def values_at(pointer: Any, count: int) -> Array:
    return np.frombuffer(ffi.buffer(pointer, count * ffi.sizeof("double")))


class Vector:
    """An N_Vector and its values. It keeps alive the simulation, whose context it uses."""

    def __init__(self, simulation: Any) -> None:
        created = lib.N_VClone(simulation.solution.state)
        if not created:
            raise MemoryError
        self.handle = ffi.gc(created, lambda vector, owner=simulation: lib.N_VDestroy(vector))
        self.values = values_at(lib.N_VGetArrayPointer(created), lib.N_VGetLength(created))

    def holding(self, state: ArrayLike, what: str = "the state") -> Any:
        values = numbers(state, what)
        if values.size != self.values.size:
            raise InputError(f"{what} must have {self.values.size} values, not {values.size}")
        self.values[:] = values
        return self.handle


class Model:
    """The equations d state / dt = explicit_rhs(t, state) + implicit_rhs(t, state).

    The grids are the problem's, or a first choice: nothing measures or refines them. time.implicit
    decides which terms are implicit. Times and variables are in the units of a result, and the
    layout of a state is private. Threads take turns at one model.
    """
    end: float
    """time.end; infinite for a steady problem."""

    def __init__(self, problem: Problem, settings: Settings | None = None) -> None:
        given, work = Input(problem, settings), Work(progress=True)

        def create() -> Any:
            options = sized("arkbolt_run_options", callbacks=work.callbacks, is_plain=1)
            created = ffi.new("arkbolt_simulation **")
            try:
                call(lib.arkbolt_simulation_create, given.handle, api, options, created)
            finally:
                simulation = ffi.gc(created[0], lib.arkbolt_simulation_destroy)
            return simulation

        self._work = work  # the model points at its watch
        self._simulation = work.perform(create)
        self._model = self._simulation.solution.model
        self._unit = float(self._simulation.units.time.scale)
        self._first, self._second = Vector(self._simulation), Vector(self._simulation)
        self._lock = threading.RLock()
        self._told: set[str] = set()
        self.end = self._simulation.settings.end * self._unit
        verdict = self._simulation.verdict
        for index in range(verdict.warning_count):
            self._tell(verdict.warnings[index])

    def initial_state(self) -> Array:
        state = self._simulation.solution.state
        return values_at(lib.N_VGetArrayPointer(state), lib.N_VGetLength(state)).copy()

    def explicit_rhs(self, t: float, state: ArrayLike) -> Array:
        return self._rate(lib.arkbolt_explicit_rhs, t, state)

    def implicit_rhs(self, t: float, state: ArrayLike) -> Array:
        return self._rate(lib.arkbolt_implicit_rhs, t, state)

    def solve_stage(self, t: float, gamma: float, known: ArrayLike,
                    guess: ArrayLike | None = None) -> Array:
        """The z with z - gamma implicit_rhs(t, z) = known. Newton's method starts at `known`,
        unless there is a better guess."""
        with self._lock:
            call(lib.arkbolt_solve_stage, self._model, self._scaled(t),
                 self._scaled(gamma, "gamma"), self._first.holding(known, "known"),
                 self._second.holding(known if guess is None else guess, "the guess"))
            return self._second.values.copy()

    def stable_step(self, t: float, state: ArrayLike) -> float:
        """The longest step that the explicit side allows; infinite if it sets no limit."""
        step = ffi.new("double *")
        with self._lock:
            self._check(lib.arkbolt_stable_step(self._first.holding(state), self._scaled(t), step,
                                                self._model))
        return float(step[0]) * self._unit or math.inf

    def get(self, name: str, t: float, state: ArrayLike) -> Array:
        """A variable of a result, such as "density", "x" or "f"."""
        found = sized("arkbolt_variable")
        with self._lock:
            call(lib.arkbolt_variable_get, self._simulation.input, api, self._model,
                 c_text(name, "a variable's name"), self._scaled(t), self._first.holding(state),
                 found)
        owned, shape = ffi.gc(found.values, lib.free), tuple(found.shape[0:found.rank])
        return values_at(owned, math.prod(shape)).reshape(shape).copy()

    def diagnose(self, t: float, state: ArrayLike) -> None:
        """Gives the warnings that a state earns, and raises SolveError if it has gone unstable."""
        with self._lock:
            call(lib.arkbolt_diagnose, self._model, self._scaled(t), self._first.holding(state))
            index = 0
            while warning := lib.arkbolt_model_warning(self._model, index):
                self._tell(warning)
                index += 1

    def _scaled(self, time: float, what: str = "t") -> float:
        return float(numbers(time, what, rank=0)) / self._unit

    def _rate(self, side: Callable[..., int], t: float, state: ArrayLike) -> Array:
        with self._lock:
            self._check(side(self._scaled(t), self._first.holding(state), self._second.handle,
                             self._model))
            return self._second.values / self._unit

    def _check(self, flag: int) -> None:
        if flag:
            raise failure(flag, lib.arkbolt_model_fault(self._model))

    def _tell(self, warning: Any) -> None:
        if (name := text_of(warning.name)) not in self._told:
            self._told.add(name)
            warn(text_of(warning.message), name)
