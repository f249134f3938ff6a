"""No result is lost: to a failure, a full disk, a wrong name or another run."""
import os
import subprocess
from pathlib import Path

import pytest
from driver import (ENDLESS, WAVE, arkbolt, command_line, disk_of, read, records, solve, started,
                    wait_until, write)

NO_STEADY_STATE = {"time.end": "steady", "model.source": 1}
NO_FIRST_STEP = {"model.source": "t > 0 ? log(-1) : 0"}
COMPARE = ["compare", "--methods", "bpr353", "--rtol", "1e-3"]
SWEEP = ["sweep", "--vary", "constants.height=0.1,0.2"]


def contents():
    return {name: Path(name).read_bytes() for name in os.listdir()}


@pytest.mark.parametrize("words, keys", [
    (["run"], NO_STEADY_STATE),
    (["run", "--step-log", "steps.nc"], NO_FIRST_STEP),
    ([*SWEEP, "--csv", "out.csv"], NO_STEADY_STATE),
])
def test_rerun_that_fails_early_leaves_the_old_files(words, keys):
    arkbolt(*words, write("wave.ini", WAVE), "-o", "out.nc")
    before = contents()
    arkbolt(*words, "wave.ini", "-o", "out.nc", keys=keys, status=1)
    assert contents() == before


@pytest.mark.parametrize("words", [
    ["run", "wave.ini"], [*SWEEP, "wave.ini"], [*COMPARE, "wave.ini"],
    ["export", "wave.nc", "-o", "table.csv"]])
def test_full_disk_leaves_the_old_files(words):
    arkbolt("run", write("wave.ini", WAVE))
    arkbolt(*words)
    before = contents()
    arkbolt(*words, status=1, preexec_fn=disk_of(1000))
    assert contents() == before


@pytest.mark.parametrize("words", [
    ["run", "wave.ini", "-o", "other.ini"],
    ["run", "wave.ini", "-o", "new.csv"],
    ["run", "wave.ini", "-o", "notes"],
    ["run", "wave.ini", "-o", "link.nc"],
    ["run", "wave.ini", "--step-log", "start.csv"],
    [*SWEEP, "wave.ini", "--csv", "other.ini"],
    [*SWEEP, "wave.ini", "--csv", "start.nc"],
    [*COMPARE, "wave.ini", "-o", "start.nc"],
    [*COMPARE, "wave.ini", "-o", "start.csv", "--set", "initial.density=file:start.csv"],
    ["export", "start.nc"],
    ["export", "start.nc", "-o", "start.csv"],
    ["export", "start.nc", "-o", "start.nc"],
])
def test_file_of_another_kind_is_refused(words):
    write("start.csv", "x,density\n0,1\n1,1\n")
    write("notes", "a week's work")
    os.symlink(write("other.ini", WAVE), "link.nc")
    solve(write("wave.ini", WAVE), {"initial.density": "file:start.csv"}, output="start.nc")
    before = contents()
    arkbolt(*words, status=2)
    assert contents() == before


@pytest.mark.parametrize("words", [["run"], SWEEP, COMPARE])
def test_path_of_a_running_command_is_refused(words):
    os.symlink(".", "here")
    with started("run", write("wave.ini", WAVE), "-o", "out.nc", keys=ENDLESS) as process:
        wait_until(process, lambda: records("out.nc"))
        refusal = arkbolt(*words, "wave.ini", "-o", "here/out.nc", status=2).stderr
        assert "another arkbolt" in refusal and str(process.pid) in refusal
        arkbolt(*words, "wave.ini", "-o", "other.nc")
    arkbolt(*words, "wave.ini", "-o", "out.nc")


def test_one_of_two_that_start_together_goes_on():
    line = command_line("run", write("wave.ini", WAVE), keys=ENDLESS)
    for _ in range(5):
        pair = [subprocess.Popen(line, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            ended = os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOWAIT)
            pair.sort(key=lambda process: process.pid != ended.si_pid)
            assert pair[0].wait() == 2
            wait_until(pair[1], lambda: records("wave.nc"))
        finally:
            for process in pair:
                process.kill()
                process.wait()
        os.remove("wave.nc")


def test_kill_leaves_the_old_result_and_the_next_run_removes_the_draft():
    solve(write("wave.ini", WAVE), output="wave.nc")
    with started("run", "wave.ini", keys=ENDLESS) as process:
        wait_until(process, lambda: records(".wave.nc.0.part"))
    assert read("wave.nc")["status"] == "complete"
    arkbolt("run", "wave.ini")
    assert sorted(os.listdir()) == ["wave.ini", "wave.nc"]
