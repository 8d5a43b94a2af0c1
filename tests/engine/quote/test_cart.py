"""Lines of one cart that add up to reach a tier."""

import pytest

from pricing.engine.shop import Pooling
from tests.steps import get_price

BOXED = {"units": ["each", "box", "bag"], "sizes": {"box": 10}}


@pytest.fixture(autouse=True)
def _vests(shop):
    shop.store("us", pooling=Pooling.VARIANTS)
    shop.product("P", **BOXED)
    shop.product("S", parent="P", **BOXED)
    shop.product("XL", parent="P")
    shop.product("Q")
    shop.sell("1:14", "20:11")
    shop.offer("l", "1:16", "15:13", sku="XL")
    shop.offer("l", "1:5", "20:4", sku="Q")


@pytest.mark.parametrize(
    ("pooling", "prices"),
    [
        (Pooling.LINE, ["14.00", "14.00", "16.00", "14.00", "5.00"]),
        (Pooling.PRODUCT, ["11.00 at 20", "11.00 at 20", "16.00", "14.00", "5.00"]),
        (Pooling.VARIANTS, ["11.00 at 23", "11.00 at 23", "13.00 at 23", "11.00 at 23", "5.00"]),
    ],
)
def test_the_store_says_which_lines_add_up(shop, pooling, prices):
    shop.store("us", pooling=pooling)
    assert shop.cart("12 S", "8 S", "2 XL", "1 P", "19 Q") == prices


@pytest.mark.parametrize("pooling", Pooling)
def test_a_pool_always_adds_up_and_with_nothing_else(shop, pooling):
    shop.store("us", pooling=pooling)
    shop.product("XL", parent="P", pool="P")
    shop.product("Q", pool="P")
    assert shop.cart("12 XL", "8 Q", "19 S") == ["13.00 at 20", "4.00 at 20", "14.00"]


def test_boxes_and_pieces_add_up_and_each_line_takes_what_is_sellable(shop):
    assert shop.cart("1 box S", "15 S") == ["110.00 at 2", "11.00 at 25"]
    assert shop.cart("1 box S", "9 S") == ["140.00", "14.00 at 19"]


def test_a_unit_with_no_size_adds_up_only_with_itself(shop):
    shop.offer("l", "1:30", "3:25", unit="bag")
    assert shop.cart("2 bag S", "1 bag P", "19 S") == ["25.00 at 3", "25.00 at 3", "14.00"]


def test_kilograms_do_not_add_up_with_pieces(shop):
    shop.product("Q", pool="mixed")
    shop.product("NAILS", units=["kg"], pool="mixed")
    shop.offer("l", "0:6", "20:5", sku="NAILS")
    assert shop.cart("12 Q", "8 NAILS") == ["5.00", "6.00"]


def test_the_minimum_order_and_the_increment_stay_per_line(shop):
    shop.product("S", parent="P", min_order=12, increment=6)
    assert shop.cart("6 S", "13 S", "14 XL") == ["bad_quantity", "bad_quantity", "16.00"]
    assert shop.cart("12 S", "11 XL") == ["14.00 at 18", "13.00 at 23"]


def test_a_product_that_is_not_on_sale_adds_nothing(shop):
    shop.sell_by(get_price("l"))
    shop.contract("default", "main", filter={"exclude_skus": ["XL"]})
    assert shop.cart("12 S", "8 XL") == ["14.00", "not_in_contract"]


def test_in_a_gap_the_lines_own_quantity_counts(shop):
    shop.sell("5-10:9", "50:7")
    assert shop.cart("8 S", "12 S") == ["9.00", "quantity_gap"]
    assert shop.cart("2 S", "48 S") == ["7.00 at 50", "7.00 at 50"]


def test_the_pooled_quantity_counts_also_where_it_is_dearer(shop):
    shop.sell("1:9", "20:12", tier_mode="nearest")
    assert shop.cart("12 S", "8 S") == ["12.00 at 20", "12.00 at 20"]


def test_the_explanation_names_the_pooled_quantity(shop):
    why = shop.explain(1, "S", unit="box", pooled=2)
    assert (
        why.pooling == "Priced at the pooled quantity of 2 box: this line's 1 box adds up with other lines."
    )
    assert why.summary.startswith("$110.00 from list “l”")
    assert shop.explain(12, "S").pooling is None
