"""Prices in a currency that is not the store's."""

import pytest

from tests.steps import adjust, branch, calculate, get_price, round_to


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


class TestVariants:
    @pytest.fixture(autouse=True)
    def _family(self, shop):
        shop.product("XL", parent="P")
        shop.sell("1:10")
        shop.offer("l", "1:9", currency="EUR")

    def test_one_with_its_own_price_never_takes_its_parents_abroad(self, shop):
        shop.offer("l", "1:40", sku="XL")
        assert shop.price(sku="XL", currency="EUR") == "no_price"
        [listed] = shop.explain(sku="XL", currency="EUR").lists
        assert listed.offers[1].reason == "The variant has offers of its own in the store's currency."
        shop.rate("EUR", "0.9")
        assert shop.price(sku="XL", currency="EUR") == "36.00"

    @pytest.mark.parametrize(
        "not_live", [{"until": "2029-12-31"}, {"audience": "group:trade"}, {"market": "CA"}], ids=str
    )
    def test_an_offer_that_is_not_live_hides_nothing(self, shop, not_live):
        shop.rate("EUR", "0.5")
        shop.offer("l", "1:40", sku="XL", **not_live)
        assert shop.price(sku="XL", currency="EUR") == "9.00"

    def test_its_own_foreign_price_does_not_hide_its_parents_at_home(self, shop):
        shop.offer("l", "1:36", sku="XL", currency="EUR")
        assert (shop.price(sku="XL"), shop.price(sku="XL", currency="EUR")) == ("10.00", "36.00")

    def test_its_own_converted_offers_come_before_its_parents(self, shop):
        shop.rate("EUR", "0.9")
        shop.sell("1:10", convert=True)
        shop.offer("l", "1:36", sku="XL", currency="EUR")
        assert shop.price(sku="XL") == "40.00"


class TestReversedRates:
    def test_the_reverse_is_exact(self, shop):
        shop.rate("USD", "3", base="EUR")
        shop.sell("1:90000000000000")
        assert shop.price(currency="EUR") == "30000000000000.00"

    def test_a_direct_rate_comes_first_while_it_is_in_force(self, shop):
        shop.rate("EUR", "0.9", until="2030-06-30")
        shop.rate("USD", "1.25", base="EUR", start="2030-01-01")
        shop.sell("1:10")
        assert [shop.price(currency="EUR", at=day) for day in ("2030-06-30", "2030-07-01")] == [
            "9.00",
            "8.00",
        ]

    def test_two_rates_are_not_chained(self, shop):
        shop.rate("EUR", "0.9")
        shop.rate("CHF", "0.95", base="EUR")
        shop.sell("1:10")
        assert shop.price(currency="CHF") == "no_price"

    def test_the_explanation_gives_the_rate_as_it_was_entered(self, shop):
        shop.rate("USD", "1.2", base="EUR")
        shop.sell("1:10")
        why = shop.explain(currency="EUR")
        assert why.conversions == [
            "The price is worked out in USD: $10.00 is €8.333333333…, at 1 EUR = 1.2 USD in reverse."
        ]
        assert (why.rate, why.rounding) == ("0.833333333333333", "€8.333333333… is rounded to €8.33.")


class TestRoundSteps:
    @pytest.fixture(autouse=True)
    def _rates(self, shop):
        shop.rate("EUR", "0.9137")
        shop.rate("JPY", "150.3")
        shop.sell("1:24.30")

    @pytest.mark.parametrize(
        ("target", "dollars", "euros", "yen"),
        [
            ({"ending": "0.99"}, "24.99", "22.99", "3652"),
            ({"ending": "9"}, "29.00", "29.00", "3659"),
            ({"step": "0.05", "mode": "up"}, "24.30", "22.25", "3652"),
            ({"step": "5.00"}, "25.00", "20.00", "3650"),
        ],
        ids=str,
    )
    def test_it_works_in_the_shoppers_currency(self, shop, target, dollars, euros, yen):
        shop.sell_by(get_price("l"), round_to(**target))
        assert [shop.price(currency=code) for code in ("USD", "EUR", "JPY")] == [dollars, euros, yen]

    def test_a_later_amount_is_still_in_the_stores_currency(self, shop):
        shop.sell_by(get_price("l"), round_to(step="1"), calculate("price + 10"))
        assert shop.price(currency="EUR") == "31.14"

    def test_a_store_in_yen_may_round_to_decimals(self, shop):
        shop.store("us", currency="JPY")
        shop.offer("l", "1:13", currency="JPY")
        shop.sell_by(get_price("l"), adjust("-5"), round_to(step="0.5"))
        assert shop.price() == "12.5"

    def test_the_explanation_says_what_it_did(self, shop):
        shop.sell_by(get_price("l"), round_to(ending="0.99"))
        notes = [shop.explain(currency=code).contracts[0].steps[1].note for code in ("USD", "EUR", "JPY")]
        assert notes == ["", "Rounded in EUR, to €22.99.", "Passed over: JPY has no decimals."]


class TestConvertingLists:
    @pytest.fixture(autouse=True)
    def _lists(self, shop):
        shop.rate("EUR", "0.9")
        shop.price_list("standard", "1:100")
        shop.offer("standard", "1:95", currency="EUR")
        shop.assign("own", "standard")

    @pytest.mark.parametrize(("convert", "charged"), [(True, "54.00"), (False, "95.00")])
    def test_only_such_a_list_reaches_another_currency(self, shop, convert, charged):
        shop.price_list("own", "1:60", convert=convert)
        assert (shop.price(currency="EUR"), shop.charge(currency="EUR").converted) == (charged, convert)

    def test_it_tries_the_currency_needed_then_the_stores_then_any_with_a_rate(self, shop):
        shop.rate("GBP", "0.8", base="EUR")
        shop.price_list("own", convert=True)
        prices = []
        for currency in ("CHF", "GBP", "USD", "EUR"):
            shop.offer("own", "1:60", currency=currency)
            prices.append(shop.price(currency="EUR"))
        assert prices == ["95.00", "75.00", "54.00", "60.00"]

    def test_it_does_not_fill_a_gap_from_another_currency(self, shop):
        shop.price_list("own", "1:60", convert=True)
        shop.offer("own", "10:50", currency="EUR")
        assert shop.table(currency="EUR") == ["1-9:95.00", "10:50.00"]

    def test_a_floor_marks_the_price_as_converted_only_where_it_holds(self, shop):
        shop.price_list("own", "1:60", "10:40", convert=True)
        floor = branch(({"compare": "price < list('own')"}, get_price("own")))
        shop.sell_by(get_price("standard"), adjust("-50"), floor)
        assert shop.table(currency="EUR") == ["1-9:54.00", "10:47.50"]
        assert [shop.charge(quantity, currency="EUR").converted for quantity in (1, 10)] == [True, False]

    def test_a_suppliers_cost_is_not_rounded_on_its_way(self, shop):
        shop.price_list("own", convert=True)
        shop.offer("own", "1:1", currency="EUR")
        shop.sell_by(get_price("own"), calculate("price * 900"))
        assert (shop.price(), shop.charge().converted) == ("1000.00", True)
        assert shop.explain().conversions == [
            "List “own” converts: €1.00 is $1.111111111…, at 1 USD = 0.9 EUR in reverse."
        ]

    def test_it_does_not_keep_a_line_from_falling_back_to_the_stores_currency(self, shop):
        shop.price_list("own", "10:60", convert=True)
        shop.price_list("standard", "1:100")
        assert shop.table(currency="EUR") == ["1-9:90.00", "10:54.00"]

    def test_it_prices_a_line_that_has_no_price_in_the_stores_currency_either(self, shop):
        shop.rate("GBP", "0.8", base="EUR")
        shop.price_list("standard")
        shop.price_list("own", convert=True)
        shop.offer("own", "1:60", currency="GBP")
        assert (shop.price(), shop.price(currency="EUR")) == ("no_price", "75.00")
