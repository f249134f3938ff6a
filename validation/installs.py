"""usage: installs.py [PIP_OPTION]...
Installs the Python package from a wheel, a source archive and a git URL of the last commit, each
into a new virtual environment. With the source deleted, each must solve the README's diode."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OFFLINE = ["--no-build-isolation", "--no-index", "--no-cache-dir"]
SOLVE = """import arkbolt, sys
assert arkbolt.__file__.startswith(sys.prefix)
print(float(arkbolt.run("diode.ini").current[0]))"""


def run(*words: str | Path, cwd: Path) -> str:
    """With no path on which a build tree could stand in for the installation."""
    env = {name: value for name, value in os.environ.items()
           if name not in ("LD_LIBRARY_PATH", "PYTHONPATH") and not name.startswith("ARKBOLT")}
    done = subprocess.run(words, cwd=cwd, env=env, text=True, capture_output=True)
    if done.returncode:
        raise RuntimeError(f"{words}\n{done.stdout}\n{done.stderr}")
    return done.stdout


def install(route: str, origin: Path, work: Path, options: list[str]) -> None:
    """Leaves work/venv, and no source."""
    source, pip = work / "source", work / "venv/bin/pip"
    run("git", "clone", origin, source, cwd=work)
    run(sys.executable, "-m", "venv", "--system-site-packages", "venv", cwd=work)
    if route == "wheel":
        run(pip, "wheel", *OFFLINE, *options, "--no-deps", "-w", "dist", ".", cwd=source)
    if route == "archive":
        setup = [word.replace("--config-settings", "--config-setting") for word in options]
        run(sys.executable, "-m", "build", "--sdist", "--no-isolation", *setup, cwd=source)
    package = f"git+{source.as_uri()}" if route == "git" else str(*source.glob("dist/arkbolt-*"))
    run(pip, "install", *OFFLINE, *options, package, cwd=work)
    shutil.rmtree(source)


def currents(work: Path) -> list[float]:
    """Of the README's diode, by the package and by its command, which must also draw it."""
    diode = re.findall(r"^```ini\n(.*?)^```", (ROOT / "README.md").read_text(), re.M | re.S)[0]
    (work / "diode.ini").write_text(diode)
    python, command = work / "venv/bin/python", work / "venv/bin/arkbolt"
    run(command, "run", "diode.ini", cwd=work)
    run(command, "plot", "diode.nc", cwd=work)
    assert (work / "diode.png").read_bytes().startswith(b"\x89PNG")
    stored = "import netCDF4; print(netCDF4.Dataset('diode.nc')['current'][0])"
    return [float(run(python, "-c", script, cwd=work)) for script in (SOLVE, stored)]


def main(options: list[str]) -> int:
    found = set()
    for route in ("wheel", "archive", "git"):
        with tempfile.TemporaryDirectory() as folder:
            install(route, ROOT, Path(folder), options)
            both = currents(Path(folder))
        print(f"{route}: {both[0]} A/cm2 by the package, {both[1]} by its command", flush=True)
        found.update(both)
    return len(found) != 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
