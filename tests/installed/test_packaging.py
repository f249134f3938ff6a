"""From a git URL to a release archive, and from there to a subproject and an installation."""
import json
import os
import shutil

import numpy as np
import pytest

from installation import EXAMPLES, SOURCE, Installation, assert_draws, distance, run, table

SUNDIALS = "sundials_prefix=" + os.environ.get("ARKBOLT_SUNDIALS_PREFIX", "")
UNMEASURED = "grid.tolerance=off"  # this build is not optimised


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    work = tmp_path_factory.mktemp("release")
    shutil.copytree(SOURCE, work / "origin", ignore=lambda folder, names: [
        name for name in names
        if name == ".git" or os.path.isdir(os.path.join(folder, name, "meson-private"))])
    isolated = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
    for step in (["init"], ["add", "."], ["commit", "-m", "Release"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *step,
            cwd=work / "origin", env=isolated)
    run("git", "clone", (work / "origin").as_uri(), "clone", cwd=work, env=isolated)
    run("meson", "setup", "build", "-Dtests=disabled", f"-D{SUNDIALS}", cwd=work / "clone")
    run("meson", "dist", "-C", "build", "--no-tests", "--formats=gztar", cwd=work / "clone")
    return next(work.glob("clone/build/meson-dist/arkbolt-*.tar.gz"))


def unpack(archive, target):
    target.mkdir(parents=True)
    run("tar", "-xf", archive, "--strip-components=1", "-C", target)
    return target


def test_the_archive_holds_what_a_clone_does(archive, tmp_path):
    clone = archive.parents[2]
    run("diff", "-r", "--exclude=.git", "--exclude=build", clone, unpack(archive, tmp_path / "tar"))


def configure(host, folder, *options):
    return run("meson", "setup", "--force-fallback-for=arkbolt", f"-Darkbolt:{SUNDIALS}", folder,
               *options, cwd=host)


@pytest.fixture(scope="module")
def host(archive, tmp_path_factory):
    """A project with the archive as its subproject. Its one build serves every test here."""
    folder = tmp_path_factory.mktemp("host")
    unpack(archive, folder / "subprojects/arkbolt")
    shutil.copy(EXAMPLES / "1_attach.c", folder)
    (folder / "meson.build").write_text("""project('host', 'c')
executable('host', '1_attach.c', dependencies: [
  dependency('arkbolt'), meson.get_compiler('c').find_library('m')])
dependency('arkbolt-io')
""")
    prefix = folder.with_name("prefix")
    done = configure(folder, "build", "--buildtype=plain", f"--prefix={prefix}")
    assert "times slower" in done.stdout
    run("meson", "install", "-C", "build", cwd=folder)
    return folder


@pytest.fixture
def installed(host, tmp_path):
    """With the sources and their build out of reach."""
    hidden = host.rename(host.with_name("hidden"))
    yield Installation(host.with_name("prefix"), tmp_path)
    hidden.rename(host)


def test_a_subproject_is_optimised_in_a_debug_build(host):
    configure(host, "debug")
    for unit in json.loads((host / "debug/compile_commands.json").read_text()):
        level = [word for word in unit["command"].split() if word.startswith("-O")][-1]
        assert level == ("-O2" if "subprojects" in unit["file"] else "-O0"), unit["file"]


def test_use_as_a_subproject(host, tmp_path):
    assert run("meson", "introspect", "--tests", "build", cwd=host).stdout.strip() == "[]"
    density = table(host / "build/host")
    assert density.max() > 1.5  # electrons gather in the well, which is symmetric
    assert distance(density, density[::-1]) < 1e-9
    assert_draws(host / "build/subprojects/arkbolt/plugin/command/arkbolt", tmp_path)


def test_the_installation_stands_alone(installed):
    prefix = installed.prefix
    version = installed.pkg_config("--modversion", "arkbolt")[0]
    assert version in run(prefix / "bin/arkbolt", "--version").stdout
    assert (prefix / "share/man/man1/arkbolt.1").is_file()

    density = installed.solve(prefix / "share/arkbolt/problems/diode.ini", UNMEASURED)["density"]
    lines = (SOURCE / "validation/reference/diode.csv").read_text().splitlines()
    reference = np.genfromtxt([line for line in lines if line[0] != "#"], delimiter=",", names=True)
    assert distance(density, reference["density"].reshape(len(density), -1).mean(axis=1)) < 1e-3

    examples = prefix / "share/doc/arkbolt/examples"
    well = installed.solve(examples / "well.ini", UNMEASURED)["density"]
    assert distance(table(installed.compile(examples / "1_attach.c")), well) < 1e-5
    assert_draws(prefix / "bin/arkbolt", installed.work)
