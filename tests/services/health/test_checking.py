from decimal import Decimal

import pytest
from django.utils import timezone

from contracts.dates import read_moment
from pricing import models
from pricing.engine.offers import Offer
from pricing.engine.quote.pricer import Pricer
from pricing.services.health.checking import check_prices, refresh_findings
from pricing.services.health.rechecks import stale_since
from pricing.services.optimized import replace_prices
from tests.engine.shop import TODAY, write_findings
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db

AT = read_moment(TODAY)
GET = {"do": "get_price", "list": "l"}


def found(**scope):
    return write_findings(each.finding for each in check_prices(at=AT, **scope))


def under_rule(*steps, **contract):
    load(
        rules=[{"code": "r", "steps": list(steps)}],
        contracts=[{"code": "c", "rules": [{"rule": "r"}], **contract}],
        stores=[{"code": "us", "default_contract": "c"}],
    )


def test_a_list_is_checked_in_its_tier_mode_with_its_offers_as_entered():
    one_list(tier_mode="nearest")
    own = offers("1:40", "1:50") + offers("100:400", market="US", audience="group:trade")
    load(markets=[{"code": "US"}], groups=[{"code": "trade"}], price_lists=[{"code": "l", "offers": own}])
    assert found(price_list="l") == [
        "warning price_rises P US group:trade The price rises from $40.00 to $400.00 for 100 or more.",
        "warning overlap P The offers of $40.00 for 1 or more and of $50.00 for 1 or more "
        "start at the same quantity.",
        "warning never_used P The offer of $50.00 for 1 or more can never win.",
    ]


def test_a_store_is_checked_for_all_the_time_to_come():
    one_list("1:9", schedule=[{"until": "2030-06-30"}])
    assert found(store="us") == [
        "error unpriced P No price at all. No assigned list has a price. from 1 Jul 2030"
    ]


def test_a_site_with_no_store_is_checked_once_it_has_assigned_a_list():
    load(products=[{"sku": "P"}], price_lists=[{"code": "l", "offers": offers("10:5")}])
    assert found() == ["warning gap P No price for 1–9."]
    load(assignments=[{"lists": [{"list": "l"}]}])
    assert found() == ["warning gap P No price for 1–9.", "error gap P No price for 1–9."]


def test_a_store_is_checked_for_those_with_lists_of_their_own():
    one_list("1:9")
    load(
        groups=[{"code": "trade"}],
        price_lists=[{"code": "m", "offers": offers("10:5")}],
        assignments=[{"group": "trade", "lists": [{"list": "m", "merge": False}]}],
    )
    assert found(store="us") == ["error gap P group:trade No price for 1–9."]


def test_only_what_is_on_sale_is_unpriced():
    one_list("1:9")
    load(products=[{"sku": "Q"}, {"sku": "OUT"}, {"sku": "STYLE"}, {"sku": "SIZE", "parent": "STYLE"}])
    under_rule(GET, exclude={"skus": ["OUT"]})
    assert [line.split()[1:3] for line in found(contract="c")] == [["unpriced", "Q"], ["unpriced", "SIZE"]]


def test_a_period_with_no_rule():
    one_list("1:9")
    under_rule(GET, rules=[{"rule": "r", "until": "2030-06-30"}, {"rule": "r", "from": "2030-08-01"}])
    gap = ["error rule_gap No price rule is in force. from 1 Jul 2030 until 31 Jul 2030"]
    assert found(contract="c") == found(store="us") == found() == gap
    load(contracts=[{"code": "base", "rules": [{"rule": "r"}]}, {"code": "c", "base": "base"}])
    assert found() == []


def test_a_contract_is_checked_only_for_its_own_period():
    one_list("1:9")
    under_rule(GET)
    own = {
        "code": "own",
        "accounts": ["x"],
        "until": "2030-06-30",
        "rules": [{"rule": "r", "until": "2030-06-30"}],
    }
    load(accounts=[{"code": "x"}], contracts=[own])
    assert found(contract="own") == []


def test_below_cost_hidden_breaks_and_ignored_steps():
    one_list("1:7", "11:6")
    load(
        price_lists=[
            {
                "code": "costs",
                "offers": offers("1:1", "6-20:6.5", precedence=1),
                "tier_mode": "nearest",
                "active": True,
            }
        ]
    )
    load(price_lists=[{"code": "fee", "offers": offers("1:0.2", "3:0.1")}], settings={"cost_list": "costs"})
    under_rule({"do": "get_combined"}, GET, {"do": "calculate", "formula": "price + list('fee')"})
    load(stores=[{"code": "us", "tier_display": "first_list"}])
    assert found(store="us") == [
        "warning hidden_breaks P The tier table hides that the price changes at 3.",
        "warning below_cost P $6.10 for 11–20 is under the cost of $6.50.",
    ]
    assert "warning ignored_step The result of step 1 is dropped by a later step." in found()


def test_shoppers_who_get_the_same_prices_are_checked_once(monkeypatch):
    one_list("2:9")
    under_rule(GET)
    codes = [f"x{number}" for number in range(20)]
    load(
        accounts=[{"code": code} for code in codes],
        contracts=[{"code": c, "base": "c", "accounts": [c]} for c in codes],
    )
    priced, table = [], Pricer.ranges
    monkeypatch.setattr(Pricer, "ranges", lambda pricer: priced.append(1) or table(pricer))
    [gap] = [each for each in check_prices(at=AT) if each.place.contract]
    assert (len(gap.shoppers.audiences), len(gap.shoppers.contracts), len(priced)) == (21, 21, 1)


def test_stored_findings_go_stale_and_are_refreshed():
    def stored():
        return sorted(models.Finding.objects.filter(price_list=None).values_list("product__sku", "kind"))

    one_list("1-99:599", "200:499")
    load(products=[{"sku": "V", "parent": "P"}, {"sku": "Q"}])
    assert stale_since() is not None
    assert refresh_findings(now=timezone.now())
    assert (stored(), stale_since()) == ([("P", "gap"), ("Q", "unpriced"), ("V", "gap")], None)
    assert not refresh_findings(now=timezone.now())

    replace_prices(price_list="l", sku="P", offers=[Offer(Decimal(5))])
    assert refresh_findings(now=timezone.now())
    assert stored() == [("Q", "unpriced")]

    load(assignments=[{"lists": []}])
    assert refresh_findings(now=timezone.now())
    assert stored() == [("Q", "unpriced"), ("V", "unpriced")]


def kinds(**scope):
    return [each.finding.kind for each in check_prices(at=AT, **scope)]


def test_an_assigned_list_that_gives_nobody_a_price():
    one_list("1:10")
    load(
        price_lists=[{"code": "sale", "offers": offers("1:8")}, {"code": "empty"}],
        assignments=[{"lists": [{"list": "l"}, {"list": "sale"}, {"list": "empty"}]}],
    )
    never = ["warning never_wins List “sale” is assigned, but gives no shopper any price."]
    assert found() == found(price_list="sale") == never
    load(accounts=[{"code": "x"}], assignments=[{"account": "x", "lists": [{"list": "sale"}]}])
    assert found() == found(price_list="sale") == []


def test_a_price_code_that_nobody_holds_and_places_where_no_store_sells():
    one_list("1:10")
    elsewhere = offers("1:9", currency="EUR") + offers("1:9", market="CA")
    own = [*offers("1:10"), *offers("1:8", audience="loyalty:Gold"), *elsewhere]
    load(
        markets=[{"code": "CA"}],
        price_types=[{"code": "loyalty"}],
        customers=[{"username": "a", "price_codes": {"loyalty": "gold"}}],
        price_lists=[{"code": "l", "offers": own}],
    )
    assert found() == [
        "warning unused_audience loyalty:Gold It has offers for loyalty Gold, "
        "a price code that no customer holds.",
        "warning unchecked CA No store sells in market CA, so the prices for it in “l” are not checked.",
        "warning unchecked No store sells in EUR, so the prices for it in “l” are not checked.",
    ]
    load(
        customers=[{"username": "a", "price_codes": {"loyalty": "Gold"}}],
        stores=[{"code": "us", "currencies": ["EUR"], "markets": ["CA"]}],
    )
    assert found() == []


def test_a_base_that_ends_lets_its_heirs_terms_spread():
    one_list("1:10")
    frame = {"code": "frame", "include": {"skus": ["P"]}, "until": "2030-03-31"}
    heir = {"code": "own", "base": "frame", "accounts": ["x"], "discounts": [{"percent": "5"}]}
    load(accounts=[{"code": "x"}], contracts=[frame, heir])
    [widens] = check_prices(at=AT, contract="own")
    assert (widens.finding.kind, widens.finding.period.start) == ("scope_widens", read_moment("2030-04-01"))
    load(contracts=[{"code": "own", "until": "2030-03-31"}])
    assert kinds() == []


def test_a_rule_gap_that_heirs_inherit_is_one_finding():
    one_list("1:10")
    heirs = [{"code": code, "base": "frame", "accounts": [code]} for code in "xy"]
    load(
        accounts=[{"code": code} for code in "xy"],
        rules=[{"code": "r", "steps": [GET]}],
        contracts=[{"code": "frame", "rules": [{"rule": "r", "until": "2030-06-30"}]}, *heirs],
    )
    [gap] = check_prices(at=AT)
    assert (gap.finding.kind, gap.shoppers.contracts) == ("rule_gap", ("x", "y"))
    assert kinds(contract="y") == kinds(store="us") == ["rule_gap"]


class Erp:
    """A provider that has a gap for 1–9, or is down."""

    is_down = False

    def offers(self, price_list, skus, shopper):
        if self.is_down:
            raise ValueError("down")
        return {sku: [Offer(Decimal(5), Decimal(10))] for sku in skus}


def test_a_providers_prices_are_checked_or_said_to_be_unchecked(settings, monkeypatch):
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": f"{__name__}.Erp"}}
    one_list(provider="erp")
    assert found() == ["error gap P No price for 1–9."]
    monkeypatch.setattr(Erp, "is_down", True)
    assert found() == ["warning unchecked The provider of “l” did not answer, so its prices are not checked."]


def test_in_deferred_mode_both_what_is_published_and_what_waits_are_checked():
    one_list("5:10")
    load(settings={"calculation": "deferred"})
    load(price_lists=[{"code": "l", "offers": offers("1-9:10")}])
    met = [(each.finding.message, each.waiting) for each in check_prices(at=AT, store="us")]
    assert met == [("No price for 1–4.", False), ("No price for 10 or more.", True)]


def test_a_findings_key_outlives_its_prices_and_its_fingerprint_does_not():
    def below_cost(price):
        load(price_lists=[{"code": "l", "offers": offers(f"1:{price}")}])
        [finding] = check_prices(at=AT)
        return finding.key, finding.fingerprint

    one_list()
    load(price_lists=[{"code": "costs", "offers": offers("1:6")}], settings={"cost_list": "costs"})
    first, second = below_cost(5), below_cost(4)
    assert (first[0] == second[0], first[1] == second[1], below_cost(5)) == (True, False, first)
