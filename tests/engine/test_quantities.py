"""Tiers hold only the quantities that can be ordered."""


def test_fractional_quantities(shop):
    shop.product("P", units=["kg"])
    shop.sell("0.5:9", "0.75:8")
    assert shop.table() == ["0.5-0.749:9.00", "0.75:8.00"]
    assert shop.total("0.6") == "5.40"
    assert [shop.price("0.499"), shop.price("0.5001")] == ["quantity_gap", "bad_quantity"]


def test_an_increment_closes_apparent_gaps(shop):
    shop.product("P", increment="20")
    shop.sell("20-180:0.004645669", "200:0.003826772")
    assert shop.table() == ["20-180:0.004645669", "200:0.003826772"]
    assert shop.gaps() == []
    assert shop.total(1000) == "3.83"
    assert shop.charge(190).reason == "This is sold in steps of 20: order 180 or 200."
