"""The pictures: the paper's figures, error and steps against eps, and the random problems."""
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from catalogue import PAPER, SWEEPS
from command import Arkbolt
from problem import read
from profiles import paper_points
from studies import defaults, survey

MARKERS = {"euler": "x", "ars222": "o", "bpr353": "^"}
DOTS_PER_INCH = 90


def draw_paper(arkbolt: Arkbolt, folder: Path) -> None:
    figure = Figure(figsize=(11, 6.4), layout="constrained")
    for axes, name in zip(figure.subplots(2, 3).flat, PAPER):
        problem = read(name)
        axes.plot(*paper_points(name), "k", linewidth=1, label="reference")
        for method, marker in MARKERS.items():
            run = arkbolt.run({**problem, "time.method": method})
            axes.plot(run.variables["x"], run.density, marker, markersize=4, fillstyle="none",
                      label=method)
        axes.set(title=f"{name}, eps = {problem['model.epsilon']}", xlabel="x", ylabel="density")
    figure.axes[0].legend()
    figure.savefig(folder / "paper.png", dpi=DOTS_PER_INCH)


def draw_defaults(arkbolt: Arkbolt, folder: Path) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    errors, steps = figure.subplots(1, 2)
    for (name, sweep), marker in zip(SWEEPS.items(), "os^"):
        runs = {eps: arkbolt.run({**reference.problem, "grid.cells": defaults.CELLS})
                for eps, reference in sweep.items()}
        errors.loglog(list(runs), [sweep[eps].error(run.density) for eps, run in runs.items()],
                      marker=marker, label=name)
        steps.semilogx(list(runs), [run.steps for run in runs.values()], marker=marker)
    errors.axhline(defaults.MOST_ERROR, color="k", linestyle=":", label="bound")
    steps.axhline(defaults.MOST_STEPS, color="k", linestyle=":")
    errors.set(xlabel="eps", ylabel="relative L1 error of the density")
    steps.set(xlabel="eps", ylabel="steps", ylim=(0, None))
    errors.legend()
    figure.savefig(folder / "defaults.png", dpi=DOTS_PER_INCH)


def draw_survey(trials: list[survey.Trial], folder: Path) -> None:
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for label, marker, group in (
            ("no warning", "o", [trial for trial in trials if trial.silent]),
            ("warned", "x", [trial for trial in trials if trial.warnings])):
        axes.loglog([float(trial.problem["model.epsilon"]) for trial in group],
                    np.clip([trial.error for trial in group], 1e-9, 1), marker, markersize=4,
                    label=label)
    axes.axhline(survey.WRONG, color="k", linestyle=":", label="bound without a warning")
    axes.set(xlabel="eps", ylabel="relative L1 error, clipped to [1e-9, 1]")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
    figure.savefig(folder / "survey.png", dpi=DOTS_PER_INCH)
