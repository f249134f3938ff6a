"""Running the command and reading its files."""
import contextlib
import csv
import os
import resource
import subprocess
import time
from pathlib import Path

import netCDF4
import numpy as np

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
COMMAND = str(Path(os.environ.get("ARKBOLT", ROOT / "build/plugin/command/arkbolt")).resolve())
DIODE = ROOT / "problems/diode.ini"
WELL = ROOT / "problems/well-kinetic.ini"
STEADY = {"time.end": "steady"}
ENDLESS = {"time.step": 1e-6, "time.end": 1000, "time.max_steps": 2e9, "output.snapshots": 1}
UNMEASURED = {"grid.tolerance": "off"}
RESERVOIRS = {"device.contacts": "reservoir"}
SANITIZED = os.environ.get("ARKBOLT_SANITIZE", "none") != "none"  # a slow repeat of the tests

# In the limit, density_t = density_xx / 2.
WAVE = """\
[constants]
height = 0.5
[model]
epsilon = 1e-8
[initial]
density = 1 + height*sin(2*pi*x)
[boundary]
left = periodic
right = periodic
[grid]
cells = 32
velocities = 8
[time]
end = 0.05
"""

# Two devices: a resistor on named grids, and a junction whose grids are left open.
BAR = """\
[device]
length = 0.5
doping = 1e16
mobility = 400
voltage = 0.05
[grid]
cells = 16
spacing = 1
velocities = 32
v_max = 5
tolerance = off
[time]
end = steady
"""
STEP = """\
[device]
length = 0.4
doping = x < 0.1 ? 1e17 : 1e16
voltage = 0.1
scattering = relaxation
[grid]
tolerance = 1e-2
[time]
end = steady
"""


def plain(path):
    """The keys under which most references were found: reservoirs, and a mobility that saturates in
    any field."""
    low = "(92 + 1268/(1 + (doping/1.3e17)^0.91))"
    law = {"device.mobility": f"{low}/sqrt(1 + ({low}*field/1.1e7)^2)"}
    return RESERVOIRS | ({} if "mobility =" in Path(path).read_text() else law)


def wave_means(cells, t, height=0.5):
    faces = np.linspace(0, 1, cells + 1)
    mode = -np.diff(np.cos(2 * np.pi * faces)) * cells / (2 * np.pi)
    return 1 + height * np.exp(-2 * np.pi**2 * t) * mode


def write(name, text):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return name


def command_line(*words, keys=None):
    settings = [part for key, value in (keys or {}).items() for part in ("--set", f"{key}={value}")]
    return [COMMAND, *map(str, words), *settings]


def arkbolt(*words, keys=None, status=0, **options):
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(command_line(*words, keys=keys), stderr=subprocess.PIPE, text=True,
                          errors="replace", timeout=400, **options)
    assert status is None or done.returncode == status, done.stderr
    return done


def read(path):
    """The variables and global attributes. A missing number is NaN."""
    with netCDF4.Dataset(path) as file:
        found = {name: file.getncattr(name) for name in file.ncattrs()}
        for name, variable in file.variables.items():
            values = variable[:]
            numeric = values.dtype.kind in "fiu"
            found[name] = np.ma.filled(values.astype(float), np.nan) if numeric else values
        return found


def solve(problem, keys=None, *words, output="out.nc"):
    arkbolt("run", problem, "-o", output, *words, keys=keys)
    return read(output)


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def printed_table(text):
    heading, *rows = text.split("\n\n")[0].splitlines()
    return [dict(zip(heading.split(), row.split())) for row in rows]


def relative_l1(values, reference):
    return np.abs(values - reference).sum() / np.abs(reference).sum()


@contextlib.contextmanager
def started(*words, keys, stderr=subprocess.PIPE):
    with subprocess.Popen(command_line(*words, keys=keys), stdout=subprocess.DEVNULL,
                          stderr=stderr, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def records(path):
    """The count in the header of a classic NetCDF file."""
    with contextlib.suppress(FileNotFoundError), open(path, "rb") as stream:
        return int.from_bytes(stream.read(8)[4:], "big")
    return 0


def wait_until(process, condition):
    while not condition():
        assert process.poll() is None or condition()
        time.sleep(2e-4)


def disk_of(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
