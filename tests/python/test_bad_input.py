"""Anything in any place raises a ValueError."""
import arkbolt
import numpy as np
import pytest
from shared import BAR, WAVE

LOOP = {}
LOOP["device"] = LOOP
NONSENSE = [
    object(), 1j, b"1", "1\0", "\ud800", "\udcff", {1}, len, float("nan"), 10**400, 10**5000, [],
    [[1], [1, 2]], ([0, 1], ["a", "b"]), ([0, 1], [1, np.nan]), ([0, 1, 2], [1, 2]), {1: 2}, LOOP,
    np.zeros((2, 2, 2)), np.array([1j]), np.array([None]), np.ma.masked_equal([1., 2.], 2),
    "x" * 9999]


@pytest.fixture(scope="module")
def places():
    model, result = arkbolt.Model(WAVE), arkbolt.run(BAR)
    state = model.initial_state()
    return {
        "problem": arkbolt.run,
        "settings": lambda it: arkbolt.run(BAR, it),
        "number": lambda it: arkbolt.run(BAR, {"grid.cells": it}),
        "function": lambda it: arkbolt.run({**BAR, "device.doping": it}),
        "column": lambda it: arkbolt.run(BAR, {"device.doping": ([0, 0.1, 0.2, 0.5], it)}),
        "output": lambda it: arkbolt.run(BAR, output=it),
        "restart": lambda it: arkbolt.run(BAR, restart=it),
        "vary": lambda it: arkbolt.sweep(BAR, it),
        "values": lambda it: arkbolt.sweep(BAR, {"device.voltage": it}),
        "frequency": lambda it: arkbolt.admittance(BAR, frequency=it),
        "methods": lambda it: arkbolt.compare(WAVE, methods=it),
        "rtol": lambda it: arkbolt.compare(WAVE, rtol=it),
        "model": arkbolt.Model,
        "time": lambda it: model.explicit_rhs(it, state),
        "state": lambda it: model.implicit_rhs(0, it),
        "gamma": lambda it: model.solve_stage(0, it, state),
        "guess": lambda it: model.solve_stage(0, 1, state, it),
        "name": lambda it: model.get(it, 0, state),
        "result": arkbolt.plot,
        "size": lambda it: arkbolt.plot(result, size=it),
        "show": lambda it: arkbolt.plot(result, show=[it])}


def test_nonsense_is_refused_everywhere(places):
    accepted = []
    for name, place in places.items():
        for index, nonsense in enumerate(NONSENSE):
            try:
                place(nonsense)
                accepted.append((name, index))
            except ValueError:
                pass
    assert accepted == []


@pytest.mark.parametrize("settings", [
    {"device.voltage": "0.1\nlength = 2"}, {"device.voltage": "0.1\r[grid]\rcells = 8"},
    {"device.voltage": "0.1 ; length = 2"}, {"device.voltage": "0.1\0junk"},
    {"device.voltage = 0.1\ndevice.length": 2}, {"constants.a\ndevice.length": 2},
    {"device.voltage=0.1+0*": 1}])
def test_a_string_stays_one_value(settings):
    for call in (lambda: arkbolt.run(BAR, settings), lambda: arkbolt.run({**BAR, **settings}),
                 lambda: arkbolt.compare({**BAR, **settings, "time.end": 0.1})):
        with pytest.raises(ValueError):
            call()


@pytest.mark.parametrize("rows", [[(0, 1e16), (0.5, 2e16)], [[0, 1e16], [0.5, 2e16]],
                                  ((0, 1e16), (0.5, 2e16))])
def test_two_rows_are_not_taken_for_two_columns(rows):
    with pytest.raises(ValueError, match="a table is two arrays"):
        arkbolt.run(BAR, {"device.doping": rows})


def test_a_table_against_another_variable_is_not_read_against_x():
    with pytest.raises(ValueError, match="cannot be against"):
        arkbolt.run(BAR, {"device.mobility": ("temperature", [0, 300], [1000, 500])})


@pytest.mark.parametrize("vary, cause", [
    ({"grid.cells": [16, 20.5]}, "whole numbers"), ({"time.method": [1]}, "time.method"),
    ({"device.voltage": np.zeros(10001)}, "10000"),
    (dict.fromkeys(["device.voltage", "device.length", "device.mobility"], [1]), "one key or two")])
def test_a_bad_sweep_names_its_cause(vary, cause):
    with pytest.raises(ValueError, match=cause):
        arkbolt.sweep(BAR, vary)
