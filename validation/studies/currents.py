"""Twelve devices against the independent solver: in scaled form, and as device files."""
from dataclasses import replace
from functools import partial

import numpy as np

import devices
from checks import Bounded, Check, Row, Table, count
from command import Arkbolt, Run
from problem import Problem, read

GRIDS: Problem = {"grid.cells": 400, "grid.spacing": "auto", "grid.rule": "piecewise",
                  "grid.velocities": 96, "grid.tolerance": "off"}
# A Schottky diode is hottest in the kinetic layer at its contact, which no cell mean shows.
WITH_PEAKS = {*devices.SYMMETRIC, *devices.FURTHER}
ROUND_OFF = 1e-14  # of the flux that a contact emits, of which a current is a difference


def distance(value: float, expected: float, bound: float) -> Bounded:
    return Bounded(abs(value / expected - 1), bound)


def unevenness(run: Run, epsilon: float) -> Bounded:
    flux = run.variables["face_flux"][-1]
    return Bounded(float(np.ptp(flux) / abs(flux).max()),
                   max(1e-6, float(f"{ROUND_OFF / (epsilon * abs(flux).max()):.0e}")))


def scaled(name: str, arkbolt: Arkbolt) -> Row:
    diode, expected = devices.DEVICES[name], devices.stored()[name]
    run = arkbolt.run({**diode.scaled(), **GRIDS})
    rest = arkbolt.run({**replace(diode, voltage=0).scaled(), **GRIDS})
    row: Row = {"current": distance(run.last("current"), expected.flux, 1e-3)}
    if name in WITH_PEAKS:
        row["top velocity"] = distance(abs(run.variables["velocity"]).max(),
                                       expected.top_velocity, 1e-2)
        row["top temperature"] = distance(run.variables["temperature"].max(),
                                          expected.top_temperature, 1e-2)
    return {**row, "current at 0 V": Bounded(abs(rest.last("current") / expected.flux), 1e-6),
            "unevenness": unevenness(run, diode.units().epsilon)}


def as_it_stands(name: str, arkbolt: Arkbolt) -> Row:
    """But with the contacts and the mobility law of its reference."""
    diode, expected = devices.DEVICES[name], devices.stored()[name]
    run = arkbolt.run({**read(name), **diode.plain_keys()} if name in devices.SHIPPED
                      else diode.device_file())
    current = expected.flux * diode.units().current
    return {"reference, A/cm²": f"{current:.6g}", "its doubt": f"{expected.doubt:.0e}",
            "error": distance(run.last("current"), current, 2e-3),
            "estimate": f"{run.estimates[1]:.1e}", "cells": str(len(run.density)),
            "velocities": str(len(run.variables["v"])),
            "warnings": count(len(run.warnings), at_most=0)}


TABLES = [
    Table("devices", "Device files with no key for the grids",
          [Check(name, partial(as_it_stands, name)) for name in devices.DEVICES]),
    Table("devices-scaled", "The devices in scaled form, on 400 cells and 96 velocities",
          [Check(name, partial(scaled, name)) for name in devices.DEVICES])]
