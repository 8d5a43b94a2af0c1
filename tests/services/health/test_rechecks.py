"""A change has only what it can reach checked again."""

import pytest
from django.utils import timezone

from pricing import models
from pricing.engine.health.shopper_checks import ProductCheck
from pricing.services.health.checking import refresh_findings
from pricing.services.health.rechecks import stale_since
from tests.shop import load, offers
from tests.steps import adjust, branch, get_price

pytestmark = pytest.mark.django_db

CATEGORIES = {"BOLT": "fasteners", "NUT": "fasteners", "SAW": "tools", "TIN": "paint"}


def list_prices(**tiers):
    return {
        "code": "l",
        "offers": [row for sku in CATEGORIES for row in offers(*tiers.get(sku, ["1:10"]), sku=sku)],
    }


def deal(code, percent, **by_category):
    rows = [{"category": category, "percent": off} for category, off in by_category.items()]
    return {"code": code, "accounts": [code], "discounts": [*rows, {"percent": percent}]}


def rule(on_tools):
    return {"code": "r", "steps": [get_price("l"), branch(({"categories": ["tools"]}, adjust(on_tools)))]}


@pytest.fixture
def rechecked(monkeypatch):
    """In a checked shop with three deals, loads some sections and gives the SKUs that are then priced."""
    load(
        settings={"cost_list": "costs"},
        categories=[{"code": code} for code in set(CATEGORIES.values())],
        products=[{"sku": sku, "category": category} for sku, category in CATEGORIES.items()],
        stores=[{"code": "us"}],
        accounts=[{"code": code} for code in "abc"],
        price_lists=[list_prices(), {"code": "costs", "offers": offers("1:7", sku="SAW")}],
        assignments=[{"lists": [{"list": "l"}]}],
        rules=[rule("-1")],
        contracts=[
            deal("a", "5"),
            deal("b", "20"),
            {"code": "c", "accounts": ["c"], "rules": [{"rule": "r"}]},
        ],
    )
    refresh_findings(now=timezone.now())
    priced, check = set(), ProductCheck.__init__

    def noting(self, prices, **options):
        priced.add(prices.item.sku)
        check(self, prices, **options)

    def after(**sections):
        priced.clear()
        load(**sections)
        refresh_findings(now=timezone.now())
        return priced

    monkeypatch.setattr(ProductCheck, "__init__", noting)
    return after


def stored():
    return list(models.Finding.objects.exclude(shoppers=None).values_list("kind", "product__sku", "audience"))


def test_a_new_name_asks_for_no_check(rechecked):
    load(products=[{"sku": "NUT", "name": "Hex nut"}], accounts=[{"code": "a", "name": "Acme"}])
    assert stale_since() is None


@pytest.mark.parametrize(
    ("sections", "skus"),
    [
        ({"price_lists": [list_prices(NUT=["1:11"])]}, {"NUT"}),
        ({"products": [{"sku": "TIN", "category": "tools"}]}, {"TIN"}),
        ({"contracts": [deal("a", "5", fasteners="30")]}, {"BOLT", "NUT"}),
        ({"rules": [rule("-2")]}, {"SAW"}),
    ],
)
def test_an_edit_reaches_only_its_products(rechecked, sections, skus):
    assert rechecked(**sections) == skus


def test_a_discount_between_those_of_others_needs_next_to_no_pricing(rechecked):
    """One product is priced, to see that the list still gives someone a price."""
    assert len(rechecked(contracts=[deal("a", "12")])) == 1


def test_a_discount_deeper_than_any_other_is_priced_and_its_finding_goes_with_it(rechecked):
    assert rechecked(contracts=[deal("a", "31")]) == set(CATEGORIES)
    assert stored() == [("below_cost", "SAW", "account:a")]
    assert rechecked(contracts=[deal("a", "12")]) == {"SAW"}
    assert stored() == []


def test_close_tiers_are_priced_for_any_new_discount(rechecked):
    rechecked(price_lists=[list_prices(NUT=["1:10", "10:9.9999"])])
    assert stored() == []
    assert rechecked(contracts=[deal("a", "4.96")]) == {"NUT"}
    assert stored() == [("price_rises", "NUT", "account:a")]


def test_a_shared_finding_is_stored_once_and_found_under_each_contract(rechecked):
    rechecked(price_lists=[list_prices(NUT=["5:10"])])
    [gap] = models.Finding.objects.filter(severity="error")
    assert gap.shoppers.audiences == ["", "account:a", "account:b", "account:c"]
    findings = models.Finding.objects
    assert [list(findings.under_contract("b")), list(findings.in_store("us"))] == [[gap], [gap]]
    rechecked(contracts=[{"code": "b", "exclude": {"skus": ["NUT"]}}])
    assert not findings.under_contract("b").exists()
