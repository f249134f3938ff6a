"""The command line, the help and the loading of the module."""
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from driver import COMMAND, DIODE, ROOT, arkbolt

COMMANDS = ["run", "check", "sweep", "admittance", "plot", "export", "methods", "compare",
            "converge", "stability"]


def test_version_is_the_project_s():
    version = re.search(r"version: '([\d.]+)'", (ROOT / "meson.build").read_text())[1]
    printed = arkbolt("--version").stdout
    assert printed.startswith(f"arkbolt {version}\n") and "SUNDIALS" in printed


@pytest.mark.parametrize("command", [[]] + [[name] for name in COMMANDS])
def test_help_has_an_example_that_runs(command):
    os.symlink(ROOT / "problems", "problems")
    if command in (["plot"], ["export"]):
        arkbolt("run", DIODE)
    examples = arkbolt(*command, "--help").stdout.split("Example:\n")[1].splitlines()
    assert examples
    for example in examples:
        arkbolt(*shlex.split(example)[1:])


def test_man_page_and_manual_name_every_option():
    page = arkbolt("help", "man-page").stdout
    manual = (ROOT / "doc/command.md").read_text()
    for command in COMMANDS:
        for option in re.findall(r"--[a-z-]+", arkbolt(command, "--help").stdout):
            assert option in page and option in manual


def completions(*words):
    script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _arkbolt\n' \
             'printf "%s\\n" "${COMPREPLY[@]}"'
    done = subprocess.run(["bash", "-c", script, "-", ROOT / "plugin/command/arkbolt.bash", COMMAND,
                           *words], capture_output=True, text=True, check=True)
    return set(done.stdout.splitlines()) - {""}


def test_completion_offers_what_the_help_lists():
    listed = re.findall(r"^  ([a-z]+) ", arkbolt("--help").stdout.split("Options:")[0], re.M)
    assert listed == COMMANDS and completions("") == {*COMMANDS, "help", "--help", "--version"}
    for command in COMMANDS:
        options = re.findall(r"^  (?:-., )?(--[a-z-]+)", arkbolt(command, "--help").stdout, re.M)
        assert completions(command, "-") == {*options, "--help"}
    panels = " ".join(arkbolt("plot", "--help").stdout.split()).split("panels, from ")[1]
    assert completions("plot", "--show", "") == set(re.split(", | and ", panels.split(" --")[0]))


@pytest.mark.parametrize("words, offered", [
    (["run", ""], {"a b.ini", "folder"}),
    (["plot", "a"], {"a.nc"}),
    (["run", "a.ini", "--restart", "a"], {"a.nc"}),
    (["sweep", "a.ini", "--vary", "device.vo"], {"device.voltage="}),
    (["run", "a.ini", "--set", "time.implicit", "=", "tr"], {"transport"}),
    (["compare", "a.ini", "--methods", "euler,bpr3"], {"euler,bpr353"}),
])
def test_completion_of_values(words, offered):
    os.mkdir("folder")
    Path("a b.ini").touch()
    Path("a.nc").touch()
    assert completions(*words) == offered


@pytest.mark.parametrize("words, cause", [
    ([], "no command"),
    (["solve"], "unknown command 'solve'"),
    (["run"], "no file"),
    (["run", "absent.ini"], "absent.ini"),
    (["run", DIODE, "extra"], "unexpected argument 'extra'"),
    (["run", DIODE, "--step", "0.1"], "unknown option '--step'"),
    (["run", DIODE, "-o"], "needs a value"),
    (["run", DIODE, "-o", "a.nc", "-o", "b.nc"], "twice"),
    (["run", DIODE, "--set", "cells"], "cells"),
    (["check", DIODE, "--restart", "a.nc"], "unknown option"),
])
def test_bad_command_line(words, cause):
    done = arkbolt(*words, status=2)
    assert cause in done.stderr and not done.stdout and not os.listdir()


def test_module_is_loaded_not_linked():
    done = arkbolt("methods", status=1, env={**os.environ, "ARKBOLT_MODULE": "./absent.so"})
    assert "cannot load the module" in done.stderr and "absent.so" in done.stderr
    os.symlink(Path(COMMAND).parents[1] / "libarkbolt.so.1", "mine.so")
    assert "bpr353" in arkbolt("methods", env={**os.environ, "ARKBOLT_MODULE": "./mine.so"}).stdout


def test_library_that_is_not_the_module():
    done = arkbolt("methods", status=1, env={**os.environ, "ARKBOLT_MODULE": "libm.so.6"})
    assert "no arkbolt_plugin" in done.stderr


def test_full_standard_output_is_a_failure():
    with open("/dev/full", "w") as full:
        assert "standard output" in arkbolt("methods", status=1, stdout=full).stderr
