from decimal import Decimal

import pytest
from django.utils import timezone

from contracts.dates import read_moment
from pricing.models import Rule
from pricing.services.changes.applying import submit
from pricing.services.errors import Refusal
from pricing.services.impact import prices, records
from pricing.services.impact.comparison import compare
from tests.drafts import draft_of
from tests.services.impact.drafts import drafted, effect_of
from tests.shop import load, offers
from tests.steps import adjust, get_price

pytestmark = pytest.mark.usefixtures("shop")
LATER = read_moment("2090-03-01")


def ranges(effect):
    return {row.who: (row.lowest_percent, row.highest_percent) for row in effect.rows("shoppers")}


def moves(effect, who="guests"):
    rows = (row for row in effect.rows("moves") if row.who.startswith(who))
    return [(row.sku, row.quantities, *row.shown_prices) for row in rows]


def opened(effect, table="opens"):
    return sorted({(each["kind"], each["sku"]) for each in effect.rows(table)})


def test_each_shopper_moves_as_their_rule_says():
    effect = effect_of(draft_of(offers("1:11", "10:10")))
    assert ranges(effect) == {
        **dict.fromkeys(["guests", "group trade", "account plain"], (10, 25)),
        "account acme": (5, Decimal("11.1")),
    }
    assert moves(effect, "account acme") == [
        ("P", "1–9", "$20.00", "$21.00"),
        ("P", "10 or more", "$18.00", "$20.00"),
    ]
    assert (effect.summary.largest_rise.percent, effect.summary.largest_fall) == (25, None)


def test_one_product_among_hundreds_is_not_missed():
    skus = [f"S{number}" for number in range(300)]
    load(products=[{"sku": sku} for sku in skus])
    submit(draft_of([row for sku in skus for row in offers("1:100", sku=sku)]), user=None)
    raised = [row for sku in skus for row in offers("1:130" if sku == "S217" else "1:104", sku=sku)]
    summary = effect_of(draft_of(raised)).summary
    assert (summary.products.count, summary.products_rising, len(summary.products.first)) == (300, 300, 10)
    assert (summary.largest_rise.sku, summary.largest_rise.percent) == ("S217", 30)
    assert [row.largest.sku for row in summary.shoppers.first] == ["S217"] * 4


def test_a_dated_draft_is_compared_from_its_day():
    summary = effect_of(draft_of(offers("1:12", "10:8"), effective=LATER)).summary
    assert (summary.takes_effect, summary.largest_rise.start, summary.largest_rise.percent) == (
        LATER,
        LATER,
        20,
    )


def test_a_contract_that_ends_sooner_moves_prices_from_then():
    effect = effect_of(drafted(contracts=[{"code": "capped", "until": "2090-02-28"}]))
    assert ranges(effect) == {"account capped": (60, 100)}
    assert effect.summary.takes_effect == LATER


def test_a_lost_price_counts_also_for_a_variant_and_opens_an_error():
    load(products=[{"sku": "V", "parent": "P"}])
    effect = effect_of(draft_of(offers("1-4:10", "10:8")))
    assert moves(effect) == [("P", "5–9", "$10.00", "no price"), ("V", "5–9", "$10.00", "no price")]
    assert (effect.summary.products_losing, effect.summary.blockers.count) == (2, 2)
    assert {("gap", "P"), ("gap", "V")} <= set(opened(effect))


def test_a_first_price_is_gained_and_closes_an_error_without_counting_as_a_risk():
    load(products=[{"sku": "NEW"}])
    effect = effect_of(draft_of(offers("1-9:5", sku="NEW")))
    assert moves(effect) == [("NEW", "1–9", "no price", "$5.00")]
    assert (opened(effect, "closes"), effect.summary.blockers.count) == ([("unpriced", "NEW")], 0)


def test_a_gap_that_reaches_one_more_account_is_opened_for_it():
    load(
        price_lists=[{"code": "short", "offers": offers("1-4:9")}],
        assignments=[{"group": "trade", "fallback": False, "lists": [{"list": "short"}]}],
    )
    assert opened(effect_of(drafted(accounts=[{"code": "plain", "group": "trade"}]))) == [("gap", "P")]


def test_a_new_account_has_no_price_that_moves_but_a_customer_who_changes_account_has():
    load(customers=[{"username": "buyer", "account": "plain"}])
    assert ranges(effect_of(drafted(accounts=[{"code": "new"}]))) == {}
    moved = effect_of(drafted(customers=[{"username": "buyer", "account": "acme"}]))
    assert ranges(moved) == {"customer buyer": (100, 125)}


def test_a_rule_that_goes_under_cost():
    effect = effect_of(drafted(rules=[{"code": "plus", "steps": [get_price("l"), adjust("-70")]}]))
    assert opened(effect) == [("below_cost", "P")]
    assert opened(effect, "closes") == [("above_public", "P")]
    [lowest] = effect.summary.margins.first
    assert (lowest.who, lowest.margin_before, lowest.margin_after) == (
        "account acme",
        Decimal("77.8"),
        Decimal("-66.7"),
    )
    assert list(effect.findings("opens", costs=False)) == []


def test_people_are_given_names_and_programs_codes():
    load(accounts=[{"code": "acme", "name": "Acme Ltd"}], stores=[{"code": "eu", "name": "Europe"}])
    effect = effect_of(drafted(rules=[{"code": "plus", "steps": [get_price("l"), adjust("-55")]}]))
    assert "account Acme Ltd in Europe" in ranges(effect)
    [shown] = effect.summary.under_cost.first
    [exported] = effect.findings("opens", costs=True)
    fault = "P: $3.60 for 10 or more is under the cost of $4.00."
    assert shown["message"] == f"{fault} (account Acme Ltd in Europe, USD)"
    assert exported["message"] == f"{fault} (store eu, contract acme, USD, account acme)"


def test_fewer_quantities_under_cost_than_before_are_no_risk():
    submit(draft_of(offers("1:10", "10:3")), user=None)
    effect = effect_of(draft_of(offers("1:10", "20:3")))
    assert (("below_cost", "P") in opened(effect), effect.summary.under_cost.count) == (True, 0)
    assert effect_of(draft_of(offers("1:10", "5:3"))).summary.under_cost.count == 1


def test_a_new_cost_moves_margins_and_no_price():
    effect = effect_of(draft_of(offers("1:4.5"), code="costs"))
    lowest = effect.margins_of(["P", "other"])["P"]
    assert effect.summary.products.count == 0
    assert (lowest.who, lowest.margin_before, lowest.margin_after) == ("account capped", 20, 10)


def test_a_rate_moves_the_prices_that_are_converted_at_it():
    rate = {"base": "USD", "currency": "EUR"}
    load(stores=[{"code": "us", "currencies": ["EUR"]}], rates=[rate | {"rate": "0.9"}])
    assert moves(effect_of(drafted(rates=[rate | {"rate": "0.99"}]))) == [
        ("P", "1–9", "€9.00", "€9.90"),
        ("P", "10 or more", "€7.20", "€7.92"),
    ]


def test_a_piece_price_moves_the_box_and_a_new_increment_moves_nothing():
    load(
        units=[{"code": "box"}],
        products=[{"sku": "P", "units": ["each", "box"], "unit_sizes": {"box": "100"}}],
    )
    assert moves(effect_of(draft_of(offers("1:10", "10:9")))) == [
        ("P", "10 or more", "$8.00", "$9.00"),
        ("P", "1 box or more", "$800.00", "$900.00"),
    ]
    assert moves(effect_of(drafted(products=[{"sku": "P", "increment": "4"}]))) == []


def test_a_price_that_only_waits_for_a_recalculation_is_not_the_drafts_doing():
    load(settings={"calculation": "deferred"})
    submit(draft_of(offers("1:20", "10:8")), user=None)
    assert moves(effect_of(draft_of(offers("1:20", "10:9")))) == [("P", "10 or more", "$8.00", "$9.00")]


def test_beyond_the_limit_only_the_largest_moves_are_kept_but_all_are_counted(monkeypatch):
    for module in (prices, records):
        monkeypatch.setattr(module, "MOST_MOVES", 3)
    effect = effect_of(draft_of(offers("1:11", "10:10")))
    assert (effect.summary.moves, effect.has_every_move, list(effect.rows("moves"))) == (4, False, [])
    assert [(row.lowest_percent, row.highest_percent) for row in effect.rows("products")] == [(5, 25)]


def test_a_draft_that_names_what_has_since_been_deleted_is_refused():
    load(rules=[{"code": "spare", "steps": [get_price("l")]}])
    change_set = drafted(contracts=[{"code": "acme", "rules": [{"rule": "spare"}]}])
    Rule.objects.filter(code="spare").delete()
    with pytest.raises(Refusal, match="spare"):
        compare(change_set, now=timezone.now())
