"""arkbolt export."""
import os
from pathlib import Path

import numpy as np
from driver import BAR, HERE, WAVE, WELL, arkbolt, read, read_csv, solve, write


def exported(path, *words):
    arkbolt("export", path, "-o", "table.csv", *words)
    rows = read_csv("table.csv")
    return {name: [row[name] for row in rows] for name in rows[0]}


def numbers(column):
    return np.array([float(text or "nan") for text in column])


def test_device_s_last_profiles_with_units():
    bar = solve(write("bar.ini", BAR), {"time.end": 0.1, "device.voltage": "t"})
    table = exported("out.nc")
    assert list(table) == ["x (um)", "density (cm-3)", "doping (cm-3)", "flux (cm-2 s-1)",
                           "potential (V)", "field (V cm-1)", "velocity (cm s-1)",
                           "temperature (K)", "energy (eV)"]
    for heading, column in table.items():
        np.testing.assert_array_equal(numbers(column), np.atleast_2d(bar[heading.split()[0]])[-1])
    history = exported("out.nc", "--history")
    assert list(history)[:2] == ["time (ps)", "current (A cm-2)"]
    for heading, column in history.items():
        np.testing.assert_array_equal(numbers(column), bar[heading.split()[0]])


def test_first_fixture_to_its_default_name_and_to_a_pipe():
    old = read(HERE / "format-1.nc")
    for _ in range(2):
        assert "format-1.csv" in arkbolt("export", HERE / "format-1.nc").stdout
    rows = read_csv("format-1.csv")
    assert list(rows[0]) == ["x", "density", "flux", "potential", "field"]
    assert [float(row["density"]) for row in rows] == list(old["density"][-1])
    piped = arkbolt("export", HERE / "format-1.nc", "-o", "-").stdout
    assert piped == Path("format-1.csv").read_text() and os.listdir() == ["format-1.csv"]


def test_sweep_gives_its_complete_cases():
    arkbolt("sweep", write("wave.ini", WAVE), "--vary", "grid.cells=16,1,24", "--vary",
            "constants.height=0.5", "-o", "out.nc", status=1)
    profiles = exported("out.nc")
    assert profiles["grid.cells"] == ["16"] * 16 + ["24"] * 24
    np.testing.assert_allclose(numbers(profiles["x"])[16:], (np.arange(24) + 0.5) / 24)
    cases = exported("out.nc", "--history")
    assert list(cases)[:2] == ["grid.cells", "constants.height"]
    assert cases["case_status"] == ["1", "2", "1"]
    np.testing.assert_allclose(numbers(cases["mass"]), [1, np.nan, 1])
    assert "failed" in arkbolt("export", "out.nc").stderr


def test_study_gives_its_rows():
    arkbolt("compare", WELL, "--methods", "ars222,bpr353", "--rtol", "1e-3", "-o", "out.nc")
    table = exported("out.nc")
    assert table["method"] == ["ars222", "bpr353"]
    assert table["error"] == [row["error"] for row in read_csv("out.csv")]


def test_bad_file_leaves_the_table():
    write("kept.csv", "a table")
    for path in ["absent.nc", write("wave.ini", WAVE),
                 write("cut.nc", (HERE / "format-1.nc").read_bytes()[:-600])]:
        assert path in arkbolt("export", path, "-o", "kept.csv", status=2).stderr
    assert Path("kept.csv").read_text() == "a table"
