"""The commands of the manual, run as printed."""
import os
import re
import subprocess
from pathlib import Path

import pytest
from driver import COMMAND, ROOT, read


def follow(page):
    os.symlink(ROOT / "problems", "problems")
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / "doc" / page).read_text(), re.M | re.S)
    blocks = [block for block in blocks if "./quickstart" not in block]
    os.symlink(Path(COMMAND).parent, "build")
    path = f"{Path(COMMAND).parent}:{os.environ['PATH']}"
    done = subprocess.run(["sh", "-ec", "".join(blocks)], capture_output=True, text=True,
                          env={**os.environ, "PATH": path})
    assert done.returncode == 0, done.stderr
    return done


def test_tutorial_says_what_happens():
    done = follow("tutorial.md")
    assert read("my-diode.nc")["current"][-1] == pytest.approx(23900, abs=50)
    assert read("fine.nc")["error_flux"] < 1e-4
    assert read("measured.nc")["current"][-1] == pytest.approx(35200, abs=50)
    assert read("switch.nc")["current"][-1] == pytest.approx(read("curve.nc")["current"][10],
                                                             rel=1e-2)
    assert "mean free path of 36.8" in done.stdout and "warning" not in done.stderr
    assert done.stdout.split()[-1] == "4.26e-05"


@pytest.mark.parametrize("page, last_output", [
    ("command.md", "diode.pdf"), ("steps.md", "switch-compare.png"), ("../README.md", "on.png"),
    ("studies.md", "slab-diffusive-converge.csv"), ("stability.md", "slab-diffusive-stability.png"),
    ("plots.md", "velocity.pdf")])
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
