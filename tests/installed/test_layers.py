"""The check of the layers finds what it is for."""
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / ".ci"))
import layers  # noqa: E402


def test_an_include_may_point_only_down():
    sources = {"slab/space/a.c": '#include "slab/velocity/rule.h"\n#include "slab/model/system.h"\n',
               "command/plot/b.c": '#include "measure/trace.h"\n#include "slab/solve/band.h"\n',
               "io/text/c.c": '#include "io/problem/keys.h"\n', "new/d.c": ""}
    assert [fault.split()[1] for fault in layers.upward_includes(sources)] == [
        "slab/model/system.h", "slab/solve/band.h", "io/problem/keys.h", "its"]


def test_a_name_is_used_once():
    assert len(list(layers.shared_names({"a/x.c": "", "b/x.c": "", "b/x.h": ""}))) == 1


def test_a_circle_is_found():
    assert not list(layers.circles({"a": {"b", "c"}, "b": {"c"}}))
    assert len(list(layers.circles({"a": {"b"}, "b": {"c"}, "c": {"a"}}))) == 1
