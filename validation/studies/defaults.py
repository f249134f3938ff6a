"""Error and steps against eps, with no key under [time] but the end."""
from functools import partial

from catalogue import DIODE_LIMIT, JUNCTIONS, SWEEPS
from checks import Bounded, Check, Row, Table, count, warnings_of
from command import Arkbolt
from problem import open_grids, physics, read
from profiles import Reference
from studies import paper, splittings

CELLS = 200
# Of the error and of the steps. The README states those of the well.
BOUNDS = {"well": (5e-6, 120), "wave": (1e-4, 400), "barrier": (1e-4, 400)}


def error_and_steps(reference: Reference, bounds: tuple[float, int], arkbolt: Arkbolt) -> Row:
    """On the reference's velocities, which the search might otherwise leave."""
    run = arkbolt.run({"grid.velocities": 16, "grid.rule": "half-range", **reference.problem,
                       "grid.cells": CELLS})
    return {"error": Bounded(reference.error(run.density), bounds[0]),
            "steps": count(run.steps, bounds[1]), "warnings": warnings_of(run)}


def diode(arkbolt: Arkbolt) -> Row:
    run = arkbolt.run({**physics(read("diode")), "grid.cells": 100})
    return {"error": Bounded(paper.error("diode", run), 3e-4), "steps": str(run.steps),
            "warnings": warnings_of(run)}


def limit(reference: Reference, arkbolt: Arkbolt) -> Row:
    run = arkbolt.run({**open_grids(reference.problem), "grid.cells": CELLS,
                       "grid.rule": "piecewise"})
    return {"error": Bounded(reference.error(run.density), 2e-4), "steps": str(run.steps),
            "warnings": warnings_of(run)}


TABLES = [
    Table("limit", "The piecewise rule at eps = 1e-8 against the limit, on 200 cells",
          [Check("well", partial(limit, SWEEPS["well"][1e-8])),
           Check("diode", partial(limit, DIODE_LIMIT))]),
    Table("defaults", "Default settings at every eps, on 200 cells",
          [Check(f"{name}, eps {eps:g}", partial(error_and_steps, reference, BOUNDS[name]))
           for name, sweep in SWEEPS.items() for eps, reference in sweep.items()]),
    Table("defaults-poisson", "Default settings with Poisson, on 100 cells",
          [Check("diode", diode)]
          + [Check(f"junction, bias {bias}, eps {eps:g}",
                   partial(splittings.accuracy, reference, {"grid.cells": 100}, 3e-4))
             for (bias, eps), reference in JUNCTIONS.items()])]
