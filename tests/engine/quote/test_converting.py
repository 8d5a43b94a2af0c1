"""Prices in a currency that is not the store's."""


def test_an_entered_price_beats_a_converted_one_at_every_quantity(shop):
    shop.rate("EUR", "0.9")
    shop.sell("1:7.25")
    shop.offer("l", "10:6", currency="EUR")
    assert (shop.price(1, currency="EUR"), shop.price(10, currency="EUR")) == ("quantity_gap", "6.00")
    assert shop.explain(10, currency="EUR").rate is None


def test_a_converted_price_uses_the_rate_in_force_and_keeps_extra_decimals(shop):
    shop.rate("JPY", "150.3", start="2030-01-01")
    shop.rate("JPY", "100", start="2030-07-01")
    shop.sell("1:7.25", "10:0.5292")
    assert shop.price(currency="JPY", at="2029-12-31") == "no_price"
    assert shop.table(currency="JPY", at="2030-06-30") == ["1-9:1090", "10:79.54"]
    assert shop.table(currency="JPY", at="2030-07-01") == ["1-9:725", "10:52.92"]
    assert shop.explain(currency="JPY", at="2030-07-01").rate == "100"
