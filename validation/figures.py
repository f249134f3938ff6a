"""The pictures. Each function returns the path of the file that it wrote."""
import io
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Sequence

import numpy as np
from matplotlib.figure import Figure
from PIL import Image  # type: ignore[import]  # comes with matplotlib, without stubs

from catalogue import PAPER, SWEEPS
from command import Arkbolt, Run
from monte_carlo import tables
from problem import UNMEASURED, Problem, read
from profiles import CELLS, paper_density, paper_points
from reference.solver import Array
from studies import defaults, drift_diffusion
from survey import trials

MARKERS = {"euler": "x", "ars222": "o", "bpr353": "^"}
PARTING_LENGTHS, PARTING_VOLTAGES = (30, 10, 3, 1, 0.3, 0.1), (0.01, 0.04, 0.15, 0.5, 2)
DOTS_PER_INCH = 90
COLOURS = 128  # a palette makes the file a third of the size


def save(figure: Figure, path: Path) -> Path:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=DOTS_PER_INCH)
    Image.open(buffer).convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(
        path, optimize=True)
    return path


def draw_paper(arkbolt: Arkbolt, folder: Path) -> Path:
    """The paper's six figures, each above the error of its three methods."""
    figure = Figure(figsize=(11, 9), layout="constrained")
    grid = figure.subplots(4, 3, height_ratios=[2, 1, 2, 1])
    for axes, errors, name in zip(grid[::2].flat, grid[1::2].flat, PAPER):
        problem = read(name)
        axes.plot(*paper_points(name), "k", linewidth=1, label="reference")
        for method, marker in MARKERS.items():
            run = arkbolt.run({**problem, "time.method": method})
            x = run.variables["x"]
            axes.plot(x, run.density, marker, markersize=4, fillstyle="none", label=method)
            errors.semilogy(x, abs(run.density - paper_density(name, len(x))), linewidth=1)
        axes.set(title=f"{name}, eps = {problem['model.epsilon']}", ylabel="density")
        axes.tick_params(labelbottom=False)
        errors.set(xlabel="x", ylabel="|error|", ylim=(1e-7, 1), yticks=[1e-6, 1e-4, 1e-2, 1])
    figure.axes[0].legend()
    return save(figure, folder / "paper.png")


def paper_rule(eps: float) -> Problem:
    """The splitting and the step that Dimarco, Pareschi and Rispoli choose."""
    return {"time.implicit": "relaxation" if eps >= 1 / CELLS else "diffusion", "time.cfl": 0.5,
            "output.snapshots": 1, **UNMEASURED}


def draw_overview(arkbolt: Arkbolt, folder: Path) -> Path:
    """The well from the kinetic regime to the limit: densities, errors and steps."""
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    densities, errors, steps = figure.subplots(1, 3)
    sweep = SWEEPS["well"]
    problems: dict[float, Problem] = {eps: {**reference.problem, "grid.cells": CELLS}
                                      for eps, reference in sweep.items()}
    runs = {eps: arkbolt.run(problem) for eps, problem in problems.items()}
    ruled = {eps: arkbolt.run({**problem, **paper_rule(eps)}) for eps, problem in problems.items()}
    for eps, colour in zip((1, 0.2, 1e-8), ("C2", "C4", "C3")):
        x = runs[eps].variables["x"]
        densities.plot(x, runs[eps].density, colour, label=f"eps = {eps:g}")
        densities.plot(x[2::4], sweep[eps].density(CELLS)[2::4], "k.", markersize=3,
                       label="independent solver" if eps == 1e-8 else None)
    for label, style, group in (("default settings", "o-", runs),
                                ("the paper's fixed steps", "s--", ruled)):
        errors.loglog(list(group), [sweep[eps].error(run.density) for eps, run in group.items()],
                      style, markersize=5, label=label)
        steps.loglog(list(group), [run.steps for run in group.values()], style, markersize=5)
    densities.set(title="Density in a potential well", xlabel="x")
    errors.set(title="Relative error", xlabel="mean free path, eps", ylim=(3e-8, None))
    steps.set(title="Time steps", xlabel="mean free path, eps", ylim=(10, None))
    densities.legend(frameon=False)
    errors.legend(frameon=False, loc="lower left")
    return save(figure, folder / "overview.png")


def draw_defaults(arkbolt: Arkbolt, folder: Path) -> Path:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    errors, steps = figure.subplots(1, 2)
    for (name, sweep), marker in zip(SWEEPS.items(), "os^"):
        runs = {eps: arkbolt.run({**reference.problem, "grid.cells": defaults.CELLS})
                for eps, reference in sweep.items()}
        errors.loglog(list(runs), [sweep[eps].error(run.density) for eps, run in runs.items()],
                      marker=marker, label=name)
        steps.semilogx(list(runs), [run.steps for run in runs.values()], marker=marker)
    errors.set(xlabel="eps", ylabel="relative L1 error of the density")
    steps.set(xlabel="eps", ylabel="steps", ylim=(0, None))
    errors.legend()
    return save(figure, folder / "defaults.png")


def draw_parting(arkbolt: Arkbolt, folder: Path) -> Path:
    """arkbolt, with silicon's own mean free path, and drift-diffusion as a diode shrinks."""
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    curves, ratios = figure.subplots(1, 2)

    def both(length: float, voltages: Sequence[float]) -> tuple[Array, Array]:
        diode = drift_diffusion.smooth_diode(length)
        return (np.array([arkbolt.run(replace(diode, voltage=voltage).device_file()).last("current")
                          for voltage in voltages]),
                drift_diffusion.ngspice_currents(diode, voltages))

    table = np.array([both(length, PARTING_VOLTAGES) for length in PARTING_LENGTHS])
    for length, (kinetic, diffusive), colour in zip(PARTING_LENGTHS[::2], table[::2],
                                                    ("C0", "C1", "C2", "C3")):
        curves.loglog(PARTING_VOLTAGES, kinetic, "o-", color=colour, markersize=4,
                      label=f"{length:g} µm")
        curves.loglog(PARTING_VOLTAGES, diffusive, "--", color=colour)
    for voltage, ratio, marker in zip(PARTING_VOLTAGES[::2], (table[:, 0] / table[:, 1]).T[::2],
                                      "os^"):
        ratios.semilogx(PARTING_LENGTHS, ratio, "k", marker=marker, fillstyle="none", linewidth=1,
                        label=f"{voltage:g} V")
    curves.set(title="arkbolt (solid) and ngspice (dashed)", xlabel="voltage (V)",
               ylabel="current (A/cm²)")
    ratios.set(title="arkbolt's current over ngspice's", xlabel="length (µm)", ylim=(0, 1.05))
    curves.legend(frameon=False, ncols=2, loc="lower right")
    ratios.legend(frameon=False)
    return save(figure, folder / "ngspice.png")


def draw_survey(done: Sequence[trials.Trial], folder: Path) -> Path:
    """Each run's estimates against its errors, both over its tolerance."""
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    ends = np.array([1e-4, 1e2])
    for k, (axes, name) in enumerate(zip(figure.subplots(1, 2), trials.QUANTITIES)):
        axes.fill_between(ends, ends / trials.ESTIMATE_FACTOR, ends * trials.ESTIMATE_FACTOR,
                          color="0.9", label="within a factor of 5")
        for label, style, silent in (("no warning", "C0.", True), ("warned", "C3x", False)):
            group = [trial for trial in done if trial.told(k) and trial.silent == silent]
            axes.loglog(*(np.clip([pair[k] / trial.tolerance for trial, pair in zip(group, pairs)],
                                  *ends)
                          for pairs in ([trial.errors for trial in group],
                                        [trial.estimates for trial in group])),
                        style, markersize=5, label=label, clip_on=False)
        axes.axvline(trials.SILENT_FACTOR, color="k", linestyle=":",
                     label="bound without a warning")
        axes.set(title=name, xlabel="error / tolerance", ylabel="estimate / tolerance", xlim=ends,
                 ylim=ends)
    figure.axes[0].legend(frameon=False, loc="upper left")
    return save(figure, folder / "survey.png")


def draw_device(arkbolt: Arkbolt, folder: Path) -> Path:
    """The README's picture, by the command itself."""
    path = folder / "silicon-diode.png"
    with tempfile.TemporaryDirectory() as scratch:
        subprocess.run([arkbolt.executable, "plot", "-q", "--title", "", "-o", path,
                        arkbolt.call("run", read("silicon-diode"), scratch)], check=True)
    return path


def plot_gunn(run: Run, path: Path) -> Path:
    """The current beside Monte Carlo's, and the upper valleys' share in space and time."""
    stored, own = tables.read("gunn"), run.variables
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    left, right = figure.subplots(1, 2)
    left.plot(tables.column(stored, "time"), tables.column(stored, "current") / 1e3, "k.",
              markersize=3, label="Monte Carlo")
    left.plot(own["time"], own["current"] / 1e3, label="arkbolt")
    left.set(xlabel="time (ps)", ylabel="current (kA/cm²)", xlim=(0, own["time"][-1]))
    left.legend()
    shares = right.pcolormesh(own["x"], own["time"], own["upper_share"], shading="gouraud")
    right.set(xlabel="x (µm)", ylabel="time (ps)")
    figure.colorbar(shares, label="share in L")
    return save(figure, path)


def draw_gunn(arkbolt: Arkbolt, folder: Path) -> Path:
    return plot_gunn(arkbolt.run(read("gunn-diode")), folder / "gunn-diode.png")


def draw_orders(arkbolt: Arkbolt, folder: Path) -> Path:
    """Each pair's order in time on a smooth wave, by the command itself."""
    wave: Problem = {"model.epsilon": 1, "field.potential": "0.3*sin(2*pi*x)",
                     "initial.density": "1 + 0.5*cos(2*pi*x)", "boundary.left": "periodic",
                     "boundary.right": "periodic", "grid.cells": 32, "grid.velocities": 8,
                     "grid.rule": "hermite", "grid.order": 5, "time.end": 0.04, "time.cfl": 0.25}
    path = folder / "orders.png"
    with tempfile.TemporaryDirectory() as scratch:
        study = arkbolt.call("converge", wave, scratch, "--in", "time", "--implicit", "imex",
                             "--eps", "1e-7:1:15", "--levels", "4",
                             "--methods", "ars222,bpr353,ssp2332,ssp3433,ark436l2sa")
        subprocess.run([arkbolt.executable, "plot", "-q", "--title", "", "-o", path, study],
                       check=True)
    return path


DRAWINGS = (draw_device, draw_orders, draw_paper, draw_overview, draw_defaults, draw_parting,
            draw_gunn)
