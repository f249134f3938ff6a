"""Devices of two dimensions: their tables and bad input, and the commands beside `run`."""
import os
from pathlib import Path

import numpy as np
import pytest
from driver import arkbolt, read, read_csv, solve, write
from test_plane import BAR, COARSE, MESFET


def test_a_table_of_x_and_y_gives_what_its_expression_does_and_the_result_stands_alone():
    rows = [f"{y};{x};{1e16 * (1 + x / 500) * (1 + y / 100)}\n"
            for x in (500, 0, 200) for y in (0, 100)]
    write("doping.csv", "y (nm);x (nm);doping (cm-3)\n" + "".join(rows))
    formula = solve(write("bar.ini", BAR), {"device.doping": "1e16*(1 + x/0.5)*(1 + y/0.1)"})
    table = solve("bar.ini", {"device.doping": "file:doping.csv"}, output="table.nc")
    assert table["current_b"] == pytest.approx(formula["current_b"], rel=1e-3)
    os.remove("doping.csv")
    again = solve(write("stored.ini", table["problem"]))
    assert np.array_equal(again["density"], table["density"])
    arkbolt("export", "table.nc", "-o", "cells.csv")
    cells = read_csv("cells.csv")
    assert [float(row["y (um)"]) for row in cells] == pytest.approx(np.repeat(table["y"], 4))
    densities = [float(row["density (cm-3)"]) for row in cells]
    assert densities == pytest.approx(table["density"].ravel())
    assert solve("bar.ini", {"device.doping": "file:cells.csv"})["current_b"] == pytest.approx(
        formula["current_b"], rel=2e-2)
    arkbolt("export", "table.nc", "--history", "-o", "history.csv")
    history, = read_csv("history.csv")
    assert float(history["current_b (A m-1)"]) == pytest.approx(table["current_b"][0])
    arkbolt("plot", "table.nc")


@pytest.mark.parametrize("keys, cause", [
    ({"contact.gate.from": 0.05}, "source and gate overlap on the top side"),
    ({"contact.gate.from": 0.1}, "source and gate touch"),
    ({"contact.body.side": "left"}, "source and body touch"),
    ({"contact.drain.to": 0.7}, "contact.drain.to = 0.7: the contact lies outside"),
    ({"contact.gate.to": 0.2}, "has no length"),
    ({f"contact.{name}.oxide": "2 nm" for name in ("source", "gate", "drain")},
     "no contact conducts"),
    ({"contact.drian.voltage": 1}, "The contacts with a side are source, gate, drain"),
    ({"contact.gate.volts": 1}, "a contact has side, from, to, voltage"),
    ({"contact.gate.side": "up"}, "left, right, top, bottom"),
    ({"contact.gate.oxide_permittivity": 7}, "has no oxide"),
    ({"contact.gate.voltage": "t"}, "no steady state"),
    ({"device.resistance": 1}, "only one dimension has this key"),
    ({"device.voltage": 1}, "only one dimension has this key"),
    ({"device.depth": ""}, "give device.depth"),
    ({"device.doping": "y < 0.1 ? 1e17 : -1e16"}, "y = 0.101"),
    ({"device.doping": "y < 50 ? 1e17 : 1e16"}, "If that is in nm"),
    ({"device.doping": "x < 0.05 ? 0 : 1e17"}, "source would emit nothing"),
    ({"device.doping": "file:scattered.csv"}, "one row for every pair"),
    ({"grid.cells": 4}, "at least 5 cells"),
    ({"grid.directions": 6}, "4, 16, 36 or 64"),
    ({"grid.cells": 50000, "grid.cells_y": 20000}, "GB in a process"),
    ({"time.implicit": "relaxation", "time.end": 1}, "all is implicit")])
def test_bad_input_is_refused_with_its_cause(keys, cause):
    write("scattered.csv", "x,y,doping\n0,0,1e17\n0.6,0,1e17\n0.3,0.2,1e17\n")
    assert cause in arkbolt("run", MESFET, "-o", "a.nc", keys=keys, status=2).stderr
    assert not Path("a.nc").exists()


def test_check_lists_the_contacts():
    listed = arkbolt("check", MESFET, keys=COARSE).stdout
    assert "contact.gate.barrier" in listed
    assert "NAME" not in listed and "device.voltage" not in listed


SMOOTH = {"contact.b.voltage": "0.05*sin(t)^4", "device.doping": "1e16*(1 + y/0.1)", "time.end": 1}


def test_the_studies_show_the_order_of_a_pair():
    arkbolt("converge", write("bar.ini", BAR), "--in", "time", "--levels", "3", "--methods",
            "ars222", "-o", "a.nc", keys=SMOOTH)
    assert read("a.nc")["order_flux"][1] == pytest.approx(2, abs=0.3)
    arkbolt("compare", "bar.ini", "--methods", "ars222", "--step", "0.1,0.05", "-o", "b.nc",
            keys={**SMOOTH, "grid.cells": 2, "grid.cells_y": 1})
    long, short = read("b.nc")["error_flux"]
    assert np.log2(long / short) == pytest.approx(2, abs=0.3)
    assert "every fixed step" in arkbolt("stability", "bar.ini", status=2).stderr


def test_a_level_of_converge_errs_by_its_distance_from_the_next():
    keys = {"device.doping": "1e16*(1 + 200*x*y)", "grid.spacing": 1, "grid.spacing_y": 1}
    arkbolt("converge", write("bar.ini", BAR), "-o", "a.nc", keys=keys)
    coarse, fine = (solve("bar.ini", {**keys, "grid.cells": 4 * k, "grid.cells_y": 2 * k})
                    for k in (1, 2))
    merged, study = fine["density"].reshape(2, 2, 4, 2).mean(axis=(1, 3)), read("a.nc")
    assert study["error"][0] == pytest.approx(
        np.abs(coarse["density"][0] - merged).sum() / merged.sum(), rel=1e-3)
    assert study["error_flux"][0] == pytest.approx(
        abs(coarse["current_b"][0] / fine["current_b"][0] - 1), rel=1e-3)
