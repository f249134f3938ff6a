"""The check of the layers finds what it is for."""
import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / ".ci"))
import layers  # noqa: E402


def faults(name, include):
    return list(layers.forbidden_includes({name: f"#include {include}\n"}))


@pytest.mark.parametrize("name, header", [
    ("slab/space/a.c", "slab/velocity/rule.h"), ("slab/solve/a.c", "nonlinear/newton.h"),
    ("analysis/a.c", "model/model.h"), ("driver/a.c", "io/result/writer.h"),
    ("command/commands/a.c", "base/report.h"), ("model/discretisations.c", "slab/slab.h"),
    ("model/discretisations.c", "ordinates/ordinates.h"),
    ("command/commands/a.c", "io/result/dataset.h")])
def test_an_include_may_point_down(name, header):
    assert faults(name, f'"{header}"') == []


@pytest.mark.parametrize("name, header", [
    ("slab/space/a.c", "slab/model/system.h"), ("slab/solve/a.c", "integrate/step.h"),
    ("tables/a.h", "core/vector.h"), ("io/text/a.c", "io/problem/keys.h"),
    ("command/commands/a.c", "io/result/restart.h"),
    ("driver/a.c", "analysis/estimate.h"), ("command/commands/a.c", "driver/search.h"),
    ("model/discretisations.c", "analysis/estimate.h"), ("model/a.c", "../slab/model/system.h")])
def test_an_include_may_not_point_up_or_into_another_binary(name, header):
    assert faults(name, f'"{header}"') == [f"{name}: {header} is not in its layer or below"]


@pytest.mark.parametrize("marks", ['""', "<>"])
@pytest.mark.parametrize("name, header", [
    ("integrate/a.c", "slab/model/system.h"), ("model/a.c", "slab/slab.h"),
    ("model/discretisations.h", "slab/slab.h"), ("analysis/a.c", "ordinates/ordinates.h"),
    ("ordinates/a.c", "slab/space/mesh.h"), ("slab/a.c", "ordinates/ordinates.h")])
def test_a_discretisation_is_private(name, header, marks):
    assert faults(name, header.join(marks)) == [
        f"{name}: {header} is private to {header.split('/')[0]}/"]


def test_a_new_folder_needs_a_layer():
    assert faults("new/a.c", "<math.h>") == ["new/a.c: its folder is in no layer"]


def test_a_fault_fails_the_check_of_its_file(tmp_path, monkeypatch):
    (tmp_path / "plugin/model").mkdir(parents=True)
    good, bad = tmp_path / "plugin/model/good.c", tmp_path / "plugin/model/bad.c"
    good.write_text("#include <math.h>\n")
    bad.write_text('#include "slab/model/system.h"\n')
    monkeypatch.setattr(layers, "ROOT", tmp_path.resolve())
    assert layers.main(os.environ["ARKBOLT_BUILD"], str(good)) == 0
    assert layers.main(os.environ["ARKBOLT_BUILD"], str(good), str(bad)) == 1


def test_the_calls_are_read_from_the_objects():
    graph = layers.calls(Path(os.environ["ARKBOLT_BUILD"]))
    assert "tables/method_analysis.c" in graph["tables/method.c"]


def test_a_name_is_used_once():
    assert len(list(layers.shared_names({"a/x.c": "", "b/x.c": "", "b/x.h": ""}))) == 1


def test_a_circle_is_found():
    assert not list(layers.circles({"a": {"b", "c"}, "b": {"c"}}))
    assert len(list(layers.circles({"a": {"b"}, "b": {"c"}, "c": {"a"}}))) == 1
