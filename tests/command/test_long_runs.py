"""Signals, kills, restarts, the progress bar and a full disk."""
import os
import pty
import random
import shutil
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from driver import (DIODE, ENDLESS, HERE, SANITIZED, WAVE, arkbolt, disk_of, read, read_csv,
                    records, solve, started, wait_until, wave_means, write)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signal_writes_a_last_record(number):
    write("wave.ini", WAVE)
    with started("run", "wave.ini", "--step-log", "steps.nc", keys=ENDLESS) as process:
        wait_until(process, lambda: records("wave.nc") and os.path.getsize("steps.nc") > 20000)
        process.send_signal(number)
        assert "--restart wave.nc" in process.communicate()[1] and process.returncode == 1
    result, log = read("wave.nc"), read("steps.nc")
    assert result["status"] == log["status"] == "interrupted"
    assert list(result["time"]) == [0, log["time"][-1]]


@pytest.mark.parametrize("epsilon", [1, 1e-8])
def test_killed_run_is_readable_and_restarts_exactly(epsilon):
    keys = {"model.epsilon": epsilon, "field.potential": "0.2*cos(2*pi*x)", "grid.cells": 16,
            "time.step": 5e-4, "output.snapshots": 60, "time.end": 0.06}
    whole = solve(write("wave.ini", WAVE), keys, output="whole.nc")
    chance = random.Random(1)
    cut_short = 0
    for _ in range(5 if SANITIZED else 25):
        Path("wave.nc").unlink(missing_ok=True)
        wanted = chance.randint(1, 30)
        with started("run", "wave.ini", keys=keys) as process:
            wait_until(process, lambda: records("wave.nc") >= wanted)
            time.sleep(chance.uniform(0, 1e-3))
        left = read("wave.nc")
        count = len(left["time"])
        assert count >= wanted and (left["status"] == "running" or count == 61)
        np.testing.assert_array_equal(left["f"], whole["f"][:count])
        cut_short += count < 61
        ended = solve("wave.ini", keys, "--restart", "wave.nc", output="wave.nc")
        assert ended["status"] == "complete"
        for name in ["time", "density", "flux", "f"]:
            np.testing.assert_allclose(ended[name], whole[name], rtol=0, atol=1e-12)
    assert cut_short > 0


@pytest.mark.parametrize("implicit", ["diffusion", "transport"])
def test_restart_to_a_later_end(implicit):
    keys = {"time.implicit": implicit, "time.step": 1e-3}
    whole = solve(DIODE, keys, output="whole.nc")
    solve(DIODE, {**keys, "time.end": 0.02, "output.snapshots": 2}, output="half.nc")
    ended = solve(DIODE, keys, "--restart", "half.nc")
    assert list(ended["steps"]) == list(whole["steps"])
    for name in ["time", "density", "f"]:
        np.testing.assert_allclose(ended[name], whole[name], rtol=0, atol=1e-12)


def test_format_1_restarts():
    """The fixture is WAVE on 16 cells and 4 velocities, to time 0.01."""
    old = read(shutil.copy(HERE / "format-1.nc", "old.nc"))
    assert old["format_version"] == 1
    keys = {"grid.cells": 16, "grid.velocities": 4}
    ended = solve(write("wave.ini", WAVE), keys, "--restart", "old.nc")
    np.testing.assert_array_equal(ended["f"][:2], old["f"])
    np.testing.assert_allclose(ended["density"][-1], wave_means(16, 0.05), atol=1e-3)


def test_progress_bar_on_a_terminal():
    ours, theirs = pty.openpty()
    with started("run", write("wave.ini", WAVE), keys={**ENDLESS, "time.end": 10}, stderr=theirs):
        os.close(theirs)
        seen = b""
        while b"left" not in seen:
            seen += os.read(ours, 4096)
    os.close(ours)
    assert seen.startswith(b"\r[") and b"%" in seen


def test_comparison_tells_a_terminal_of_its_reference():
    ours, theirs = pty.openpty()
    with started("compare", write("wave.ini", WAVE), "--methods", "ars222", "--rtol", "1e-3",
                 keys={}, stderr=theirs):
        os.close(theirs)
        seen = b""
        while b"computing the reference" not in seen:
            seen += os.read(ours, 4096)  # raises once the command has ended
    os.close(ours)
    assert seen.startswith(b"\r")


def test_interrupted_sweep_keeps_finished_cases():
    keys = {"time.step": 1e-4, "time.max_steps": 2e9, "output.snapshots": 1}
    with started("sweep", write("wave.ini", WAVE), "--vary", "time.end=-1000:1000:2", "--csv",
                 "cases.csv", keys=keys) as process:
        assert "failed" in process.stderr.readline()
        process.terminate()
        assert "interrupted" in process.stderr.read() and process.wait() == 1
    assert read("wave-sweep.nc")["status"] == "interrupted"
    assert [row["status"] for row in read_csv("cases.csv")] == ["failed", "not-run"]


def test_interrupted_comparison_keeps_finished_rows():
    with started("compare", write("wave.ini", WAVE), "--methods", "euler",
                 "--step", "1e-12,1e-9", keys={"time.max_steps": 2e9}) as process:
        assert "failed" in process.stderr.readline()
        process.terminate()
        assert "interrupted" in process.stderr.read() and process.wait() == 1
    assert len(read_csv("wave-compare.csv")) == 1


WRITERS = [["run"], ["sweep", "--vary", "constants.height=0:0.5:3"],
           ["compare", "--methods", "bpr353", "--rtol", "1e-3"], ["converge", "--levels", "3"]]


@pytest.mark.parametrize("words", WRITERS)
def test_full_disk_is_a_failure(words):
    arkbolt(*words, write("wave.ini", WAVE), "-o", "whole.nc")
    whole = os.path.getsize("whole.nc")
    for size in [0, whole // 2, whole - 64]:
        done = arkbolt(*words, "wave.ini", "-o", "out.nc", status=1, preexec_fn=disk_of(size))
        assert "out.nc" in done.stderr


@pytest.mark.parametrize("words", WRITERS)
def test_unwritable_path_is_a_failure(words):
    os.mkdir("folder.nc")
    for path in ["absent/out.nc", "folder.nc"]:
        assert path in arkbolt(*words, write("wave.ini", WAVE), "-o", path, status=1).stderr
