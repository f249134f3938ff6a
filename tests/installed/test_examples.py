"""The example hosts, built against the installed files alone."""
import json
import os
import re
from pathlib import Path

import numpy as np
import pytest

from installation import EXAMPLES, SOURCE, STRICT, Installation, assert_draws, distance, run, table

TOLERANCE = 1e-5  # the default time.rtol
TIGHT = ["time.rtol=1e-8", "grid.tolerance=off"]  # on the grids that a host gets


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    build, work = os.environ["ARKBOLT_BUILD"], tmp_path_factory.mktemp("hosts")
    run("meson", "install", "-C", build, "--no-rebuild", "--destdir", work)
    options = json.loads(Path(build, "meson-info/intro-buildoptions.json").read_text())
    prefix = next(option["value"] for option in options if option["name"] == "prefix")
    sanitize = os.environ.get("ARKBOLT_SANITIZE") or "none"
    cflags = [] if sanitize == "none" else [f"-fsanitize={sanitize}", "-fno-sanitize-recover=all"]
    return Installation(work / prefix.lstrip("/"), work, cflags)


@pytest.fixture(scope="module")
def well(installed):
    return installed.solve(EXAMPLES / "well.ini", *TIGHT)["density"]


def variant(installed, name, edit):
    source = installed.work / f"edited_{name}"
    text = (EXAMPLES / name).read_text()
    assert edit(text) != text
    source.write_text(edit(text))
    return source


def test_attach(installed, well):
    assert distance(table(installed.compile(EXAMPLES / "1_attach.c")), well) < TOLERANCE


def test_solve(installed):
    done = run(installed.compile(EXAMPLES / "7_solve.c"))
    _, flux, _, error, *_ = done.stdout.split()
    assert float(flux) == pytest.approx(0.0035599, rel=1e-3)  # as in faults/low-barrier.ini
    assert float(error) < 1e-3 and not done.stderr


def test_dlopen(installed, well):
    program = installed.compile(EXAMPLES / "2_dlopen.c", "-ldl", link_module=False)
    module = installed.pkg_config("--variable=module", "arkbolt")
    assert distance(table(program, *module), well) < TOLERANCE


@pytest.mark.parametrize("change, cause", [
    ("host.abi_version++", "ABI"),
    ("host.api_size += sizeof(void *)", "later arkbolt"),
    ("host.sundials_major++", "SUNDIALS"),
    ("host.sundials_minor++", "SUNDIALS"),
    ("host.real_size /= 2", "SUNDIALS"),
    ("host.index_size /= 2", "SUNDIALS"),
])
def test_a_foreign_host_is_refused(installed, change, cause):
    source = variant(installed, "2_dlopen.c", lambda text: text.replace(
        "const arkbolt_host host = arkbolt_this_host();",
        f"arkbolt_host host = arkbolt_this_host(); {change};"))
    program = installed.compile(source, "-ldl", link_module=False)
    done = run(program, *installed.pkg_config("--variable=module", "arkbolt"), status=1)
    assert cause in done.stderr and not done.stdout


VERSION = """int SUNDIALSGetVersionNumber(int *major, int *minor, int *patch, char *label, int n) {
    *major = SUNDIALS_VERSION_MAJOR + %d;
    *minor = SUNDIALS_VERSION_MINOR + %d;
    *patch = label[0] = 0;
    return n < 1;
}"""
REWORDED = """void ARKBOLT_ARK(PrintMem)(void *arkode, FILE *file) {
    fprintf(file, "needs_setup = %d", arkode != NULL);
}"""


@pytest.mark.parametrize("definition", [VERSION % (1, 0), VERSION % (0, 1), REWORDED],
                         ids=["major", "minor", "reworded"])
def test_a_linked_host_with_another_sundials_is_refused(installed, definition):
    # The host's own definition hides the library's, as that of a second SUNDIALS would.
    other = installed.work / "other_sundials.c"
    other.write_text("#include <arkbolt/sundials_compat.h>\n"
                     "#include <sundials/sundials_version.h>\n" + definition)
    done = run(installed.compile(EXAMPLES / "1_attach.c", other), status=1)
    assert "SUNDIALS" in done.stderr and not done.stdout


def with_epsilon(installed, name, epsilon):
    def edit(text):
        text = text.replace("const arkbolt_problem", "arkbolt_problem")
        return text.replace("_problem();", f"_problem(); problem.epsilon = {epsilon};")
    return variant(installed, name, edit)


@pytest.mark.parametrize("epsilon", [0.05, 1e-6, 1e-8])
def test_own_setup(installed, epsilon):
    program = installed.compile(with_epsilon(installed, "3_own_setup.c", epsilon),
                                "-isystem", "/usr/include/suitesparse", "-lsundials_sunlinsolklu")
    expected = installed.solve(EXAMPLES / "well.ini", *TIGHT, f"model.epsilon={epsilon}")
    for solver in ("klu", "gmres"):
        assert distance(table(program, solver), expected["density"]) < TOLERANCE, solver


@pytest.mark.parametrize("epsilon", [0.05, 1e-8])
def test_circuit_meets_kirchhoffs_law(installed, epsilon):
    source = with_epsilon(installed, "4_circuit.c", epsilon)
    _, voltage, resistor, device = table(installed.compile(source, "-lsundials_nvecmanyvector"))[-1]
    assert 0 < voltage < 2
    assert device == pytest.approx(resistor, rel=TOLERANCE)
    alone = installed.solve(EXAMPLES / "junction.ini", "time.end=steady", f"poisson.bias={voltage}",
                            f"model.epsilon={epsilon}")
    assert alone["flux_right"] == pytest.approx(resistor, rel=TOLERANCE)


SPLITTINGS = {"transport": ["flux", "collide", "poisson"],
              "relaxation": ["flux", "collide", "poisson"],
              "diffusion": ["collide", "poisson"]}


@pytest.mark.parametrize("splitting", SPLITTINGS)
def test_callbacks_that_restate_the_built_in_terms(installed, splitting):
    source = EXAMPLES / "5_callbacks.c"
    if splitting != "transport":
        change = {"relaxation": "settings.step = 5e-5;", "diffusion": "problem.epsilon = 1e-5;"}
        source = variant(installed, source.name, lambda text: text.replace(
            "_TRANSPORT", f"_{splitting.upper()}").replace(
            "arkbolt_error error;", f"{change[splitting]} arkbolt_error error;"))
    program = installed.compile(source)
    built_in = table(program)
    terms = SPLITTINGS[splitting]
    for replaced in [[term] for term in terms] + [terms]:
        assert distance(table(program, *replaced), built_in) < 1e-9, replaced
    if splitting == "diffusion":
        assert "flux" in run(program, "flux", status=1).stderr


@pytest.mark.parametrize("term, old, new, assignment", [
    ("collide", "= -cells->", "= -1.25 * cells->", "collision.floor=0.25"),
    ("poisson", "- charge->bias)", "- 1.25 * charge->bias)", "poisson.bias=1.25"),
])
def test_a_changed_callback_is_obeyed(installed, term, old, new, assignment):
    program = installed.compile(variant(installed, "5_callbacks.c", lambda t: t.replace(old, new)))
    expected = installed.solve(EXAMPLES / "junction.ini", assignment, "time.step=1e-3",
                               "time.implicit=transport", "output.snapshots=1")["density"]
    assert distance(table(program, term), expected) < 1e-7
    assert distance(table(program), expected) > 1e-5


@pytest.mark.parametrize("side", ["explicit", "implicit"])
def test_own_term(installed, side):
    t, mass = table(installed.compile(EXAMPLES / "8_own_term.c"), side).T
    assert mass == pytest.approx(np.exp(-20 * t), rel=10 * TOLERANCE)


def fermi_dirac_diffusivity(blocking):
    """The integral of v^2 (dF/d density) / (the rate at v) at a density of 1."""
    v, dv = np.linspace(-8, 8, 1601, retstep=True)
    maxwellian = np.exp(-v**2) / np.sqrt(np.pi)
    level = 1.0
    for _ in range(200):
        f = maxwellian / (level + blocking * maxwellian)
        level *= f.sum() * dv
    response = f * (1 - blocking * f)
    return (v**2 * response / (level + blocking * maxwellian)).sum() / response.sum()


@pytest.mark.parametrize("epsilon", [1e-3, 1e-8])
def test_pauli_blocking(installed, epsilon):
    source = variant(installed, "9_pauli.c", lambda text: text.replace("= 1e-4", f"= {epsilon}"))
    assert table(installed.compile(source)) == pytest.approx(fermi_dirac_diffusivity(1), rel=1e-3)


def test_a_moved_installation_draws(installed):
    assert_draws(installed.prefix / "bin/arkbolt", installed.work)


def cmake(installed, source, status=0):
    build = installed.work / f"cmake-{source.name}"
    done = run("cmake", "-S", source, "-B", build, f"-DCMAKE_PREFIX_PATH={installed.prefix}",
               f"-DCMAKE_C_FLAGS={' '.join(installed.cflags)}", status=status)
    if status:
        return done.stderr
    run("cmake", "--build", build)
    return build


def test_a_cmake_program_solves_a_device(installed):
    done = run(cmake(installed, installed.prefix / "share/doc/arkbolt/examples") / "diode")
    voltage, current = map(float, done.stdout.splitlines()[-1].split())
    assert voltage == 1.5 and not done.stderr
    assert current == pytest.approx(23934.6, rel=1e-3)  # the independent solver's relaxation-diode


def test_cmake_gives_the_file_library_and_checks_the_version(installed, tmp_path):
    (tmp_path / "host.c").write_text("""#include <arkbolt/io.h>
        int main(void) {
          double value = 0;
          return arkbolt_input_evaluate(NULL, "2^3", &value, NULL) || value != 8;
        }""")
    project = """cmake_minimum_required(VERSION 3.16)
        project(host C)
        find_package(arkbolt {} REQUIRED)
        add_executable(host host.c)
        target_link_libraries(host arkbolt::io)"""
    (tmp_path / "CMakeLists.txt").write_text(project.format(2))
    assert "compatible" in cmake(installed, tmp_path, status=1)
    (tmp_path / "CMakeLists.txt").write_text(project.format(1))
    run(cmake(installed, tmp_path) / "host")


@pytest.mark.parametrize("language, standard", [("c", "c99"), ("c++", "c++14")])
def test_each_header_compiles_alone(installed, language, standard):
    headers = sorted((installed.prefix / "include/arkbolt").glob("*.h"))
    assert [h.name for h in headers] == sorted(os.listdir(SOURCE / "include/arkbolt"))
    flags = installed.pkg_config("--cflags", "arkbolt")
    if any(installed.prefix.rglob("arkbolt-mpi.pc")):
        flags += ["-DOMPI_SKIP_MPICXX", *installed.pkg_config("--cflags", "arkbolt-mpi")]
    else:
        headers = [header for header in headers if header.name != "mpi.h"]
    for header in headers:
        run("c++" if language == "c++" else "cc", "-x", language, f"-std={standard}", *STRICT,
            "-fsyntax-only", *flags, "-", input=f"#include <arkbolt/{header.name}>\nint used;\n")


def test_a_cxx_program_links_both_libraries(installed):
    source = installed.work / "names.cpp"
    source.write_text("""#include <arkbolt/arkbolt.h>
        #include <arkbolt/io.h>
        int main() {
          const arkbolt_host host = arkbolt_this_host();
          const arkbolt_api *api = arkbolt_plugin(&host, nullptr);
          double value = 0;
          return api->method_name != arkbolt_method_name || api->count != arkbolt_count ||
                 api->attach != arkbolt_attach ||
                 arkbolt_input_evaluate(nullptr, "2^3", &value, nullptr) || value != 8;
        }""")
    program = installed.work / "names"
    run("c++", *STRICT, *installed.cflags, source, "-o", program,
        *installed.pkg_config("--cflags", "--libs", "arkbolt-io"))
    run(program)


def test_inline_functions_are_exported(installed):
    headers = "".join(path.read_text() for path in installed.prefix.glob("include/arkbolt/*.h"))
    inline = re.findall(r"^(?:ARKBOLT_INLINE|static inline)[^(]*?(\w+)\(", headers, re.M)
    exported = run("nm", "-D", "--defined-only", next(installed.prefix.rglob("libarkbolt.so.1")))
    assert "arkbolt_this_host" in inline and set(inline) <= set(exported.stdout.split())


@pytest.mark.parametrize("library", ["libarkbolt.so.1", "libarkbolt-io.so.1"])
def test_soname_and_exports(installed, library):
    path = next(installed.prefix.rglob(library))
    assert f"[{library}]" in run("readelf", "-d", path).stdout
    lines = run("nm", "-D", "--defined-only", path).stdout.splitlines()
    names = [line.split()[2] for line in lines if line.split()[1] != "A"]  # A: a version's name
    assert names and [name for name in names if not name.startswith("arkbolt_")] == []


def test_ranks(installed):
    if installed.cflags or not any(installed.prefix.rglob("arkbolt-mpi.pc")):
        pytest.skip("MPI is not built, or would be blamed for its own leaks")
    program = installed.compile(EXAMPLES / "10_ranks.c", package="arkbolt-mpi")
    currents = table("mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "pml", "ob1",
                     "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo", "-n", 2,
                     "--mca", "mpi_yield_when_idle", 1, "--bind-to", "none",
                     "taskset", "-c", min(os.sched_getaffinity(0)), program)
    assert currents == pytest.approx([-0.025, 0.025], rel=5e-3)  # by Ohm's law
