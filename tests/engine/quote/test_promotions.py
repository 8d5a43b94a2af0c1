"""A list that is marked as a promotion only ever lowers the combined price."""

import pytest


@pytest.fixture
def sale(shop):
    shop.price_list("standard", "1:10", "10:9", "50:7")
    shop.price_list("sale", "1:8", promotion=True)
    return shop


@pytest.mark.parametrize("order", [("sale", "standard"), ("standard", "sale")])
@pytest.mark.parametrize("unmerged", [(), ("sale",), ("standard",)])
@pytest.mark.parametrize("combining", ["priority", "lowest"])
def test_it_wins_where_it_is_cheaper_wherever_it_stands(sale, order, unmerged, combining):
    sale.settings(combining)
    sale.assign(*order, unmerged=unmerged)
    assert sale.table() == ["1-49:8.00", "50:7.00"]


def test_it_beats_a_dearer_list_of_a_higher_level_and_never_a_cheaper_one(sale):
    sale.assign("sale", "standard")
    sale.price_list("trade", "1:9.50", "5:7.50")
    sale.assign("trade", group="trade", unmerged=["trade"])
    assert sale.table(group="trade") == ["1-4:8.00", "5:7.50"]


def test_it_fills_no_gap(sale):
    sale.price_list("standard", "5-9:10")
    sale.assign("sale", "standard")
    assert (sale.table(), sale.gaps()) == (["5-9:8.00"], ["1-4", "10"])


def test_its_euro_price_does_not_shut_out_a_converted_dollar_price(sale):
    sale.offer("sale", "100:99", currency="EUR")
    sale.rate("EUR", "0.5")
    sale.assign("sale", "standard")
    assert sale.table(currency="EUR") == ["1-49:4.00", "50:3.50"]


def test_the_explanation_says_who_lost(sale):
    sale.assign("sale", "standard")
    assert [each.note for each in sale.explain(1).lists] == ["", "Lost: a promotion is cheaper."]
    notes = [each.note for each in sale.explain(50).lists]
    assert notes == ["Lost: a promotion counts only where it is cheaper.", ""]
