"""arkbolt plot. An SVG picture shows its words."""
import os
import re
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

import netCDF4
import numpy as np
import pytest
from driver import BAR, DIODE, HERE, STEADY, WAVE, WELL, arkbolt, solve, write


def words_of(*words):
    done = arkbolt("plot", *words, "-o", "picture.svg")
    assert done.stderr == ""
    texts = ElementTree.parse("picture.svg").iter("{http://www.w3.org/2000/svg}text")
    return "\n".join("".join(text.itertext()).strip() for text in texts)


@pytest.mark.parametrize("words, keys, labels", [
    (["run", DIODE], {}, ["density", "flux", "potential", "f(x, v)", "t = 0\n", "t = 0.04"]),
    (["run", DIODE], {**STEADY, "output.distribution": "no"}, ["steady state", "field"]),
    (["sweep", DIODE, "--vary", "poisson.bias=0:1:3"], STEADY,
     ["current", "poisson.bias", "bias = 0.5"]),
    (["sweep", WELL, "--vary", "grid.cells=20:80:3", "--log"], {}, ["mass", "cells = 40"]),
    (["compare", WELL, "--methods", "euler,ars222,bpr353", "--rtol", "1e-3,1e-4"], {},
     ["error", "seconds", "steps", "ars222", "bpr353"]),
    (["converge", WELL, "--in", "time", "--eps", "1,0.5", "--methods", "ars222"], {},
     ["order in time", "step", "eps 0.5: slope", "slope 2"]),
])
def test_picture_suits_the_file(words, keys, labels):
    arkbolt(*words, "-o", "out.nc", keys=keys)
    drawn = words_of("out.nc")
    assert [label for label in labels if label not in drawn] == []


@pytest.mark.parametrize("keys", [{}, {"time.rtol": 1e-5}])
def test_step_log(keys):
    solve(WELL, keys, "--step-log", "steps.nc")
    drawn = words_of("steps.nc")
    assert "step size" in drawn and "time" in drawn and ("error estimate" in drawn) == bool(keys)


@pytest.mark.parametrize("words, name, start", [
    ([], "format-1.png", b"\x89PNG"), (["-o", "a.PDF"], "a.PDF", b"%PDF"),
    (["-o", "a.svg"], "a.svg", b"<?xml")])
def test_format_1_in_every_picture_format(words, name, start):
    arkbolt("plot", HERE / "format-1.nc", *words, env={**os.environ, "DISPLAY": ""})
    picture = Path(name).read_bytes()
    assert picture.startswith(start) and len(picture) > 10000


def test_files_of_failures_are_drawn():
    arkbolt("run", WELL, "-o", "out.nc", keys={"time.cfl": 4, "time.end": 50}, status=1)
    assert "(failed)" in words_of("out.nc")
    assert "(failed)" in words_of("out.nc", "--title", "mine")
    arkbolt("sweep", WELL, "--vary", "model.epsilon=0:1:2", "-o", "out.nc", status=1)
    assert "epsilon = 1" in words_of("out.nc")


def tics_of(*words):
    """The numbers beside the y axis of a lone panel."""
    words_of(*words)
    groups = ElementTree.parse("picture.svg").iter("{http://www.w3.org/2000/svg}g")
    return [float("".join(group.itertext())) for group in groups
            if group.get("id", "").startswith("ytick")]


def fixture_with(name="mine.nc", **values):
    with netCDF4.Dataset(shutil.copy(HERE / "format-1-device.nc", name), "a") as file:
        for variable, value in values.items():
            file[variable][:] = value
    return name


def test_device_has_units_and_its_current():
    drawn = words_of(HERE / "format-1-device.nc").split("\n")
    for label in ["density (cm⁻³)", "doping", "potential (V)", "temperature (K)", "x (µm)",
                  "time (ps)", "t = 0.1 ps", "f(x, v) (cm⁻⁴ s)"]:
        assert label in drawn
    assert {"velocity", "current"} <= {label.split(" ")[0] for label in drawn}


def test_constant_looks_constant():
    level = 300 + 1e-5 * np.sin(np.arange(16))
    tics = tics_of(fixture_with(temperature=[level, level]), "--show", "temperature")
    assert tics[0] <= 280 and tics[-1] >= 320
    noise = 1e-15 * np.sin(np.arange(16))
    assert tics_of(fixture_with(potential=[noise, noise]), "--show", "potential")[-1] == 1


def test_first_record_does_not_flatten_the_others():
    ramp = np.linspace(0, 1, 16)
    assert tics_of(fixture_with(potential=[500 * ramp, ramp]), "--show", "potential")[-1] == 1
    assert tics_of(fixture_with(potential=[2 * ramp, ramp]), "--show", "potential")[-1] == 2


def test_flux_is_that_of_the_faces():
    faces = np.linspace(0, 7, 17)
    assert tics_of(fixture_with(face_flux=[faces, faces], density=1e-9), "--show", "flux")[-1] == 7


def test_overlay_names_the_files_and_their_warnings():
    with netCDF4.Dataset(fixture_with("a.nc"), "a") as file:
        file.warnings = "inaccurate: by far\ncontact-density: as well"
    drawn = words_of("a.nc", fixture_with("b.nc"), "--title", "")
    assert "b.nc" in drawn and "warnings of a.nc: inaccurate, contact-density" in drawn
    drawn = words_of("b.nc", "b.nc", "--labels", "one,two", "--show", "f,current", "--log")
    assert drawn.count("f(x, v)") == 2 and "|current|" in drawn and "two" in drawn
    assert "b.nc" not in drawn and "density" not in drawn


def test_family_runs_along_the_voltage():
    arkbolt("sweep", write("bar.ini", BAR), "--vary", "device.temperature=250,300", "--vary",
            "device.voltage=0.02,0,0.01", "-o", "out.nc")
    drawn = words_of("out.nc").split("\n")
    assert "voltage (V)" in drawn and drawn.count("temperature = 250 K") == 1


@pytest.mark.parametrize("size, pixels", [("640x480", (640, 480)), ("3x2in", (900, 600)),
                                          ("7.62cmx5.08cm", (900, 600))])
def test_size(size, pixels):
    arkbolt("plot", HERE / "format-1.nc", "--show", "density", "--size", size, "-o", "a.png")
    assert tuple(np.frombuffer(Path("a.png").read_bytes()[16:24], ">u4")) == pixels


@pytest.mark.parametrize("words, cause", [
    (["--show", "densty"], "there are density, flux,"),
    (["--show", "current"], "does not hold"),
    (["--size", "800"], "WIDTHxHEIGHT"),
    (["--size", "8cmx3in"], "WIDTHxHEIGHT"),
    (["--size", "8.6x6.5"], "no room"),
    (["--labels", "a,b"], "2 items for 1"),
    ([HERE / "format-1-device.nc"], "physical units"),
])
def test_bad_choice(words, cause):
    assert cause in arkbolt("plot", HERE / "format-1.nc", *words, status=2).stderr
    assert not os.listdir()


def test_extreme_values_are_drawn():
    solve(WELL, {}, "--step-log", "steps.nc")
    with netCDF4.Dataset("steps.nc", "a") as file:
        file["step_size"][:5] = [1e-299, 1e-249, 1e249, 1e299, float("inf")]
    assert "step size" in words_of("steps.nc")


def test_vanishing_distribution_is_drawn():
    assert "f(x, v)" in words_of(fixture_with(f=1e-310), "--show", "f")


def test_stability_map_has_the_limits_of_the_header():
    header = (HERE.parents[1] / "include/arkbolt/stability.h").read_text()
    slow, harmless = (float(re.search(rf"define ARKBOLT_{name} (\S+)", header)[1])
                      for name in ["CLEARLY_UNSTABLE", "HARMLESS_TRANSIENT"])
    arkbolt("stability", WELL, "--eps", "1,0.1", "--step", "1e-5", "-o", "map.nc",
            keys={"grid.cells": 8})
    for factor, verdicts in [(1, {"stable", "radius up to 1.01"}),
                             (1.001, {"stable, but fragile", "radius up to 2"})]:
        with netCDF4.Dataset("map.nc", "a") as file:
            file["radius"][:], file["rough"][:] = [1, factor * slow], 1
            file["transient"][:] = factor * harmless
        drawn = words_of("map.nc").split("\n")
        assert {word for word in drawn if word.startswith(("stable", "radius"))} == verdicts


def test_user_s_text_stays_text():
    text = "a_b^2 'c' \"d\" `touch made` @e \\n {f} <&> 50%s é; $x"
    shutil.copy(HERE / "format-1.nc", f"{text}.nc")
    with netCDF4.Dataset(f"{text}.nc", "a") as file:
        file.method = "g\"\nsystem 'touch made'\n"
    drawn = words_of(f"{text}.nc")
    assert text in drawn and "g\"?system 'touch made'?" in drawn
    arkbolt("plot", f"{text}.nc", "-o", f"|{text}.png")
    assert sorted(os.listdir()) == sorted([f"{text}.nc", f"|{text}.png", "picture.svg"])


def test_labels_are_no_mathematics():
    labels = ["_$x^2$", r"$\broken{$"]
    drawn = words_of(fixture_with(), "mine.nc", "--show", "field", "--labels", ",".join(labels),
                     "--title=--")
    assert {*labels, "--"} <= set(drawn.split("\n"))


def test_names_that_are_no_plain_text():
    os.mkdir("file:")
    for name in ["file:/a.nc", "./-a.nc", os.fsdecode(b"\xff.nc")]:
        shutil.copy(HERE / "format-1.nc", name)
        arkbolt("plot", name, "--show", "density", "-o", "a.svg")
    assert "?.nc" in Path("a.svg").read_text(encoding="utf-8")


def test_folder_and_environment_change_nothing():
    for name in ["numpy.py", "getopt.py", "arkbolt.py", "sitecustomize.py"]:
        write(name, "raise SystemExit(7)")
    write("matplotlibrc", "text.usetex: True\nsavefig.dpi: 10\nnonsense")
    settings = {"PYTHONPATH": ".", "MPLBACKEND": "nonsense", "PATH": "/absent",
                "MATPLOTLIBRC": os.path.abspath("matplotlibrc")}
    done = arkbolt("plot", HERE / "format-1.nc", "--show", "density", "--size", "641x479",
                   env={**os.environ, **settings})
    assert done.stderr == ""
    assert tuple(np.frombuffer(Path("format-1.png").read_bytes()[16:24], ">u4")) == (641, 479)


@pytest.mark.parametrize("python", ["absent", "bare"])
def test_only_pictures_need_python(python):
    os.chmod(write("bare", f'#!/bin/sh\nexec {sys.executable} -S "$@"\n'), 0o755)
    env = {**os.environ, "ARKBOLT_PYTHON": os.path.abspath(python)}
    arkbolt("run", write("wave.ini", WAVE), env=env)
    write("wave.png", "a picture")
    message, = arkbolt("plot", "wave.nc", status=1, env=env).stderr.splitlines()
    assert "python3-matplotlib" in message and "ARKBOLT_PYTHON" in message
    assert Path("wave.png").read_text() == "a picture"


def test_input_is_not_overwritten():
    assert "input file" in arkbolt("plot", fixture_with("a.png"), status=2).stderr
    assert Path("a.png").read_bytes() == (HERE / "format-1-device.nc").read_bytes()


def test_file_that_lacks_a_variable():
    with netCDF4.Dataset(fixture_with(), "a") as file:
        file.renameVariable("x_bounds", "other")
    assert "mine.nc is damaged" in arkbolt("plot", "mine.nc", status=2).stderr


def test_bad_file_leaves_the_picture():
    whole = (HERE / "format-1.nc").read_bytes()
    with netCDF4.Dataset("foreign.nc", "w", format="NETCDF3_CLASSIC") as file:
        file.title = "not ours"
    with netCDF4.Dataset(shutil.copy(HERE / "format-1.nc", "later.nc"), "a") as file:
        file.format_version = 2
    write("kept.png", "a picture")
    for path in ["absent.nc", write("wave.ini", WAVE), write("cut.nc", whole[:-600]), "foreign.nc",
                 "later.nc", "."]:
        assert path in arkbolt("plot", path, "-o", "kept.png", status=2).stderr
    assert Path("kept.png").read_text() == "a picture"


def test_picture_that_cannot_be_made():
    old = HERE / "format-1.nc"
    assert ".png, .svg or .pdf" in arkbolt("plot", old, "-o", "a.jpg", status=2).stderr
    assert "absent/a.png" in arkbolt("plot", old, "-o", "absent/a.png", status=1).stderr
    assert os.listdir() == []
    os.symlink("/dev/full", "full.png")
    assert "No space" in arkbolt("plot", old, "-o", "full.png", status=1).stderr
