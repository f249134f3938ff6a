"""The commands of the manual, run as printed."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from driver import COMMAND, ROOT, read

sys.path.append(str(ROOT / "validation"))
import devices  # noqa: E402


def follow(page):
    os.symlink(ROOT / "problems", "problems")
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "doc" / page).read_text(), re.M | re.S)
    blocks = [block for block in blocks if "./quickstart" not in block]
    assert blocks
    os.symlink(Path(COMMAND).parent, "build")
    path = f"{Path(COMMAND).parent}:{os.environ['PATH']}"
    done = subprocess.run(["sh", "-ec", "".join(blocks)], capture_output=True, text=True,
                          env={**os.environ, "PATH": path})
    assert done.returncode == 0, done.stderr
    return done


def true_current(name):
    """In A/cm2, by the independent solver."""
    return devices.stored()[name].flux * devices.STORED[name].units().current


def number_in(text, pattern):
    return float(re.search(pattern, " ".join(text.split()))[1].replace(",", ""))


def test_tutorial_says_what_happens():
    done, page = follow("tutorial.md"), (ROOT / "doc/tutorial.md").read_text()
    current = {name: read(f"{name}.nc")["current"][-1]
               for name in ("my-diode", "fine", "measured", "switch")}
    path = 600 * devices.SILICON.units().epsilon
    for found, right, quote in [
            (current["my-diode"], true_current("default-diode"), r"the current, ([\d,]+) A"),
            (current["measured"], true_current("doped-channel"), r"carries ([\d,]+) A"),
            (float(done.stdout.split()[-1]), 0.05 / true_current("low-voltage"), r"(\S+) Ω"),
            (number_in(done.stdout, r"mean free path of (\S+) nm"), path, r"path, (\S+) nm")]:
        assert found == pytest.approx(right, rel=2e-3)
        assert number_in(page, quote) == pytest.approx(right, rel=5e-3)  # it is rounded
    assert read("fine.nc")["error_flux"] < 1e-4
    assert current["fine"] == pytest.approx(true_current("default-diode"), rel=2e-4)
    assert current["switch"] == pytest.approx(read("curve.nc")["current"][10], rel=1e-2)
    assert "warning" not in done.stderr


@pytest.mark.parametrize("page, last_output", [
    ("command.md", "diode.pdf"), ("steps.md", "switch-compare.png"), ("../README.md", "on.png"),
    ("studies.md", "slab-diffusive-converge.csv"), ("stability.md", "slab-diffusive-stability.png"),
    ("plots.md", "velocity.pdf"), ("terminals.md", "cv.png"), ("phonons.md", "bulk.png"),
    ("materials.md", "inp.png")])
def test_page_runs(page, last_output):
    assert "failed" not in follow(page).stdout.replace("? failed", "")
    assert Path(last_output).exists()


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_has_its_target():
    broken = []
    for page in [ROOT / "README.md", *(ROOT / "doc").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^#)]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or anchor and anchor not in anchors(target):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
