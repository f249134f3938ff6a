"""A machine that is too small for the problem."""
import os
import re
import resource

import pytest
from driver import WAVE, arkbolt, write

GIGABYTE = 10**9


def limited():
    """Work on ten million cells would meet the limit on processor time, and be killed."""
    resource.setrlimit(resource.RLIMIT_AS, (2 * GIGABYTE, 2 * GIGABYTE))
    resource.setrlimit(resource.RLIMIT_STACK, (8 << 20, 8 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (5, 5))


@pytest.mark.parametrize("words, keys", [
    (["run"], {}), (["run"], {"time.end": "steady"}),
    (["run"], {"time.implicit": "none", "time.step": 1e-3}),
    (["sweep", "--vary", "constants.height=0.1,0.2"], {})])
def test_grid_that_does_not_fit_is_told_its_size(words, keys):
    done = arkbolt(*words, write("wave.ini", WAVE), keys={"grid.cells": 10**7, **keys}, status=1,
                   preexec_fn=limited)
    needed = float(re.search(r"need at least ([\d.]+) GB", done.stderr)[1])
    assert needed > 2 and "limited to 2 GB" in done.stderr and "grid.cells" in done.stderr
    assert os.listdir() == ["wave.ini"]


def test_threads_that_cannot_start_are_named():
    keys = {"grid.cells": 20000, "machine.threads": 1024}
    done = arkbolt("run", write("wave.ini", WAVE), keys=keys, status=1, preexec_fn=limited)
    assert "machine.threads" in done.stderr and "8.58 GB" in done.stderr


def test_sweep_starts_no_more_threads_than_it_can_use():
    arkbolt("sweep", write("wave.ini", WAVE), "--vary", "constants.height=0.1,0.2",
            preexec_fn=limited, env={**os.environ, "OMP_NUM_THREADS": "1024"})
