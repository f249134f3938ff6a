"""An installed arkbolt, used as its users do: through pkg-config and the command."""
import os
import shlex
import subprocess
from pathlib import Path

import netCDF4
import numpy as np

SOURCE = Path(__file__).resolve().parents[2]
EXAMPLES = SOURCE / "doc/examples"
CC = shlex.split(os.environ.get("ARKBOLT_CC", "cc"))
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Werror"]


def run(*command, status=0, **options):
    # Meson's tests get the build tree on the library path, which would hide a broken install.
    env = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
    env.update(options.pop("env", {}))
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          env=env, **options)
    assert done.returncode == status, f"{command}\n{done.stdout}\n{done.stderr}"
    return done


def table(*command):
    return np.loadtxt(run(*command).stdout.splitlines())


def distance(values, reference):
    return np.abs(values - reference).sum() / np.abs(reference).sum()


def assert_draws(command, folder):
    run(command, "plot", SOURCE / "tests/command/format-1-device.nc", "-o", folder / "drawn.png")
    assert (folder / "drawn.png").read_bytes().startswith(b"\x89PNG")


class Installation:
    def __init__(self, prefix, work, cflags=()):
        self.prefix, self.work, self.cflags = prefix, work, list(cflags)

    def pkg_config(self, *arguments):
        folder = next(self.prefix.rglob("arkbolt.pc")).parent
        path = os.pathsep.join([str(folder), os.environ.get("PKG_CONFIG_PATH", "")])
        for ours in folder.glob("*.pc"):  # --define-variable would move MPI's prefix too
            ours.write_text(f"prefix={self.prefix}\n" + ours.read_text().partition("\n")[2])
        return shlex.split(run("pkg-config", *arguments, env={"PKG_CONFIG_PATH": path}).stdout)

    def compile(self, source, *extra, package="arkbolt", link_module=True):
        flags = self.pkg_config("--cflags", "--libs", package)
        if not link_module:
            flags.remove("-larkbolt")
        program = self.work / Path(source).stem
        run(*CC, "-std=c11", *STRICT, *self.cflags, source, f"-I{EXAMPLES}", *flags, *extra,
            "-o", program)
        return program

    def solve(self, problem, *assignments):
        """The last record of `arkbolt run`."""
        options = [word for assignment in assignments for word in ("--set", assignment)]
        run(self.prefix / "bin/arkbolt", "run", problem, "-o", "out.nc", *options, cwd=self.work)
        with netCDF4.Dataset(self.work / "out.nc") as result:
            assert result.status == "complete"
            return {name: np.array(result[name][-1]) for name in ("density", "flux_right")}
