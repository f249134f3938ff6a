"""Threads, Ctrl-C, progress and memory."""
import ctypes
import gc
import multiprocessing
import os
import pty
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import arkbolt
import driver
import pytest
import xarray as xr
from driver import ENDLESS, UNMEASURED, WELL
from shared import BAR, WAVE, assert_same

FAMILY = {"device.voltage": [0.01, 0.02], "device.mobility": [300, 400]}


def solve(number):
    if number % 4 == 0:
        return arkbolt.sweep(BAR, FAMILY, {"device.length": f"{400 + number} nm"})
    if number % 4 == 1:
        return arkbolt.run(WAVE, {"constants.height": number / 100, **UNMEASURED})
    if number % 4 == 2:
        return arkbolt.admittance(BAR, frequency=1e9 * number)
    return arkbolt.run(BAR, {"device.voltage": number / 1000})


def test_four_threads_give_the_results_of_one():
    with ThreadPoolExecutor(4) as threads:
        together = list(threads.map(solve, range(32)))
    for number, result in enumerate(together):
        assert_same(result, solve(number))


def test_a_fork_after_a_sweep_can_sweep():
    before = solve(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_same(pool.apply_async(solve, [0]).get(timeout=100), before)


def press_ctrl_c(done):
    """It runs beside the solve, which so cannot hold the interpreter's lock."""
    assert 0 <= done < 1
    os.kill(os.getpid(), signal.SIGINT)


def test_ctrl_c_stops_endless_work():
    with pytest.raises(KeyboardInterrupt):
        arkbolt.run(WELL, ENDLESS, output="cut.nc",
                    progress=lambda done: done > 0 and press_ctrl_c(done))
    cut = xr.load_dataset("cut.nc")
    assert cut.status == "interrupted" and 0 < cut.time[-1] < 1000
    with pytest.raises(KeyboardInterrupt):
        arkbolt.sweep(WELL, {"model.epsilon": [1, 0.5]}, ENDLESS, progress=press_ctrl_c)
    with pytest.raises(KeyboardInterrupt):
        arkbolt.compare(WELL, ENDLESS, step=1e-6, progress=press_ctrl_c)


def test_a_terminal_shows_the_progress():
    terminal, other_end = pty.openpty()
    script = f"import arkbolt; arkbolt.run({str(WELL)!r}, {ENDLESS!r})"
    with subprocess.Popen([sys.executable, "-c", script], stderr=other_end) as process:
        os.close(other_end)
        shown = os.read(terminal, 100)
        process.send_signal(signal.SIGINT)
    os.close(terminal)
    assert re.search(rb"arkbolt: \d+%", shown) and process.returncode == -signal.SIGINT


class MallocTotals(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]


def memory_in_use():
    """The bytes that malloc has given out, and Python's objects."""
    gc.collect()
    totals = ctypes.CDLL(None).mallinfo2
    totals.restype = MallocTotals
    counts = totals().counts
    return counts[4] + counts[7], sys.getallocatedblocks()


def test_a_loop_does_not_grow_the_memory():
    def rounds(count):
        for _ in range(count):
            arkbolt.run(BAR, {"device.doping": ([0, 0.2, 0.5], [1e16, 2e16, 1e16])})
            model = arkbolt.Model(WAVE)
            model.get("f", 0, model.solve_stage(0, 0.01, model.initial_state()))
            with pytest.raises(ValueError):
                arkbolt.run(BAR, {"grid.cells": -1})
        return memory_in_use()

    before, after = rounds(20), rounds(100)
    assert after[0] - before[0] < 100 * 200 and after[1] - before[1] < 100


def test_pictures_need_neither_the_binding_nor_xarray():
    script = ("import sys; sys.modules.update(dict.fromkeys(['xarray', 'arkbolt._binding']));"
              "import arkbolt.pictures")
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_package_runs_the_command():
    done = subprocess.run([sys.executable, "-m", "arkbolt", "--version"], capture_output=True)
    assert done.stdout.decode() == driver.arkbolt("--version").stdout
    assert arkbolt.__version__ in done.stdout.decode()
