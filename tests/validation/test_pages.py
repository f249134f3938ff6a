"""What the manual's pages are made from."""
import math

import pytest

import pages
import ranking
import transistors
from problem import ROOT
from suite import TABLES

PAGE = "a\n<!-- table: one -->\nold\n<!-- end -->\nb\n<!-- table: two -->\nkept\n<!-- end -->\n"


def test_only_the_given_tables_are_replaced():
    filled = pages.fill(PAGE, {"one": "new \\1\n"})
    assert filled == PAGE.replace("old\n", "\nnew \\1\n\n")
    assert pages.fill(filled, {"one": "new \\1\n"}) == filled


def test_the_manual_has_a_place_for_every_table():
    page = "".join((ROOT / "doc" / name).read_text(encoding="utf-8") for name in pages.PAGES)
    names = {table.name for table in TABLES} | {f"transistor-{key}" for key in transistors.STUDIES}
    assert names <= {place[2] for place in pages.PLACE.finditer(page)}


@pytest.mark.parametrize("runs, cost", [
    ([(cost, cost**-2.0) for cost in (40, 80, 160, 320)], 100),
    ([(10, 1e-2), (160, 1e-5)], 160),
    ([(50, 1e-5), (80, 1e-3), (160, 1e-6)], 50),
    ([(40, 1e-2), (80, 1e-3)], math.inf)])
def test_cost_to_an_error(runs, cost):
    assert ranking.cost_to_reach(1e-4, runs) == pytest.approx(cost)


def test_a_third_order_pair_reaches_a_small_error_before_a_second_order_one(arkbolt, monkeypatch):
    monkeypatch.setattr(ranking, "METHODS", ["ars222", "ars443"])
    regime = ranking.Regime("well-diffusive", 1e-6, "transport")
    row = ranking.rank(arkbolt, True, regime)["1e-5"]
    assert row["ars443"].startswith("**") and float(row["ars222"]) > 0
