"""Runs and sweeps under mpirun, against those of one process."""
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from driver import (COMMAND, ROOT, SANITIZED, UNMEASURED, arkbolt, command_line, read, solve,
                    write)
from test_plane import BAR, CHARGE, COARSE, MESFET, RAMP, SILICON, SLENDER, currents


def on_ranks(count, *words, keys):
    """On one core they take turns. On two busy ones, each message would wait for a time slice."""
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1",
                "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "-n", str(count),
                "--mca", "mpi_yield_when_idle", "1", "--bind-to", "none",
                "taskset", "-c", str(min(os.sched_getaffinity(0)))]
    return subprocess.run(launcher + command_line(*words, keys=keys), capture_output=True,
                          text=True, timeout=150, env={**os.environ, "OMP_NUM_THREADS": "1"})


HAS_MPI = (Path(COMMAND).resolve().parent / "../mpi/libarkbolt-mpi.so.1").exists()
needs_mpi = pytest.mark.skipif(
    SANITIZED or not HAS_MPI or not shutil.which("mpirun"),
    reason="MPI is not built, or would be blamed for its own leaks")


@needs_mpi
def test_two_ranks_give_the_result_and_the_estimate_of_one():
    keys = {**COARSE, "grid.tolerance": 0.5}
    done = on_ranks(2, "run", MESFET, "-o", "two.nc", keys=keys)
    assert done.returncode == 0 and done.stdout.count("into drain") == 1, done.stderr
    one, two = solve(MESFET, keys), read("two.nc")
    assert two["current_drain"] == pytest.approx(one["current_drain"], rel=1e-5)
    assert two["density"] == pytest.approx(one["density"], abs=1e-4 * 3e17)
    assert two["error_flux"] == pytest.approx(one["error_flux"], rel=0.1)


@needs_mpi
def test_two_ranks_bar_the_cells_that_one_does_and_count_what_they_generate():
    keys = {**COARSE, "contact.gate.voltage": -3, "device.generation": 1e23}
    done = on_ranks(2, "run", MESFET, "-o", "two.nc", keys=keys)
    assert done.returncode == 0, done.stderr
    one, two = solve(MESFET, keys), read("two.nc")
    assert two["current_drain"] == pytest.approx(one["current_drain"], rel=1e-4)
    generated = CHARGE * 1e29 * 0.6e-6 * 0.2e-6
    assert currents(two).sum() == pytest.approx(generated, rel=1e-6)


@needs_mpi
def test_four_blocks_that_meet_at_a_corner_settle_as_one_does():
    keys = {**COARSE, **SLENDER, "grid.cells_y": 8}
    done = on_ranks(4, "run", SILICON, "-o", "four.nc", keys=keys)
    assert done.returncode == 0, done.stderr
    one, four = solve(SILICON, keys), read("four.nc")
    assert four["current_drain"] == pytest.approx(one["current_drain"], rel=1e-4)
    assert four["steps"][0] < 1.5 * one["steps"][0]


@needs_mpi
def test_a_run_restarts_on_another_number_of_ranks():
    whole = solve(write("bar.ini", BAR), {**RAMP, "time.end": 0.3})
    solve("bar.ini", {**RAMP, "time.end": 0.1}, output="a.nc")
    done = on_ranks(2, "run", "bar.ini", "--restart", "a.nc", "-o", "a.nc",
                    keys={**RAMP, "time.end": 0.2})
    assert done.returncode == 0, done.stderr
    rest = solve("bar.ini", {**RAMP, "time.end": 0.3}, "--restart", "a.nc", output="b.nc")
    assert rest["current_b"][-1] == pytest.approx(whole["current_b"][-1], rel=1e-5)


@needs_mpi
def test_a_failure_ends_all_ranks_with_one_message_and_keeps_the_records():
    keys = {**RAMP, "time.end": 0.4, "output.snapshots": 4,
            "contact.b.voltage": "0.1*sqrt(0.26 - t)"}
    done = on_ranks(2, "run", write("bar.ini", BAR), "-o", "a.nc", keys=keys)
    assert done.returncode == 1 and done.stderr.count("not finite") == 1
    assert read("a.nc")["time"][:3] == pytest.approx([0, 0.1, 0.2])


@needs_mpi
def test_a_sweep_in_one_dimension_deals_out_its_cases_and_their_failures():
    words = ["sweep", ROOT / "problems/hot-diode.ini", "--vary", "device.voltage=0.1:0.5:3",
             "--vary", "device.mobility=500,-1,1000"]
    arkbolt(*words, "-o", "one.nc", keys=UNMEASURED, status=1)
    done = on_ranks(2, *words, "-o", "two.nc", keys=UNMEASURED)
    assert done.returncode == 1 and done.stderr.count("-1 failed") == 3, done.stderr
    one, two = read("one.nc"), read("two.nc")
    assert np.array_equal(two["case_status"], one["case_status"])
    assert two["current"] == pytest.approx(one["current"], rel=1e-6, nan_ok=True)
    assert list(Path().glob("*rank*")) == []
