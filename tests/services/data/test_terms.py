"""Contract terms and a store's new fields, from a setup file through the database to a quote."""

import pytest
from django.utils import timezone

from catalog.models import Category, Product
from contracts.models import Contract, Market, Store
from pricing.models import ChangeSet, PriceList, PricingSettings
from pricing.services.changes.objects.wording import word_changes
from pricing.services.changes.undo import undo
from pricing.services.config.lists import is_reachable
from pricing.services.config.saving import delete_list, delete_objects, save_objects
from pricing.services.data.price_books import load_price_books
from pricing.services.data.shop import load_shop
from pricing.services.data.shoppers import Shoppers
from pricing.services.data.versions import DraftedShop
from pricing.services.errors import Refusal
from pricing.services.setup import dump_setup, load_setup
from tests.catalog.screens import address, submit
from tests.shop import line, load, offers, one_list, price, table
from tests.steps import COMBINED

pytestmark = pytest.mark.django_db

DISCOUNTS = [{"percent": "12", "category": "tools"}, {"percent": "15.0", "sku": "P", "min_quantity": "5"}]
TIERS = ["1-4:88.00", "5-9:85.00", "10:61.00"]


@pytest.fixture(autouse=True)
def deal(db):
    load(categories=[{"code": "tools", "name": "Tools"}])
    one_list("1:100", product={"category": "tools"})
    load(
        accounts=[{"code": "acme"}],
        customers=[{"username": "ann", "account": "acme"}],
        stores=[{"code": "us", "list_prices": "l"}],
        price_lists=[{"code": "net", "offers": offers("10:61")}],
        contracts=[{"code": "deal", "accounts": ["acme"], "net_prices": "net", "discounts": DISCOUNTS}],
    )


def test_an_account_is_quoted_as_its_customers_are_with_the_list_price():
    assert table(account="acme") == table(customer="ann") == TIERS
    assert [line(account="acme")["list_price"], line()["list_price"]] == ["100.00", None]
    with pytest.raises(Refusal, match="There is no account “nobody”"):
        line(account="nobody")
    with pytest.raises(Refusal, match="a customer or an account, not both"):
        line(account="acme", customer="ann")


def test_net_prices_in_another_currency_find_their_rate():
    load(
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.8"}],
        price_lists=[{"code": "net", "offers": offers("10:40", currency="EUR")}],
    )
    assert price(10, account="acme") == "50.00"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            [{"percent": "5"}, {"percent": "7", "min_quantity": "0"}],
            "5% off everything and 7% off everything",
        ),
        ([{"percent": "101"}], r"discounts\[0\].percent"),
        ([{"percent": "-1"}], r"discounts\[0\].percent"),
        ([{"percent": "1e-99"}], "more than 9 decimals"),
        ([{"percent": "5", "min_quantity": "-1"}], "min_quantity"),
        ([{"percent": "5", "sku": "P", "category": "tools"}], "not both"),
        ([{"percent": "5", "sku": "NONE"}], "There is no product “NONE”"),
        (
            [{"percent": "5", "from": "2030-02-01", "until": "2030-01-01"}],
            "The end must come after the start",
        ),
    ],
)
def test_bad_discounts_are_refused_and_change_nothing(rows, message):
    with pytest.raises(Refusal, match=message):
        load(contracts=[{"code": "deal", "discounts": rows}])
    assert table(account="acme") == TIERS


def test_a_change_of_terms_is_worded_kept_in_the_past_and_undone():
    before = timezone.now()
    [change_set] = load(contracts=[{"code": "deal", "net_prices": None, "discounts": [{"percent": "5"}]}])
    [worded] = word_changes(change_set.object_changes.all())
    assert {each.heading: [old.text for old in each.old] for each in worded.fields} == {
        "Net prices": ["net"],
        "Discounts": ["12% off category Tools", "15% off product P for 5 or more"],
    }
    assert table(account="acme") == ["1:95.00"]
    assert table(account="acme", as_of=before.isoformat()) == TIERS
    undo(change_set, user=None)
    assert table(account="acme") == TIERS


def test_terms_wait_for_approval_and_can_be_previewed_meanwhile():
    load(settings={"approval": "everything"})
    [change_set] = load(contracts=[{"code": "deal", "discounts": [{"percent": "50"}]}])
    assert change_set.status == ChangeSet.Status.PENDING
    assert table(account="acme") == TIERS
    version = DraftedShop(change_set)
    shopper = Shoppers(version).find(at=timezone.now(), audience="account:acme")
    [book] = load_price_books([shopper], ["P"], version=version)
    assert [tier.price for tier in book.pricer("P").table] == [50, 61]


def test_all_that_terms_name_can_be_renamed():
    before = timezone.now()

    def rename():
        for model, field, old in (
            (Category, "code", "tools"),
            (Product, "sku", "P"),
            (PriceList, "code", "net"),
        ):
            row = model.objects.get(**{field: old})
            setattr(row, field, f"{old}-2")
            row.save()

    change_set = save_objects(rename, user=None)
    assert table("P-2", account="acme") == table(account="acme", as_of=before.isoformat()) == TIERS
    undo(change_set, user=None)
    assert table(account="acme") == TIERS


def test_nothing_that_terms_name_can_be_deleted():
    load(
        categories=[{"code": "paint"}],
        products=[{"sku": "Q"}],
        price_lists=[{"code": "msrp"}],
        stores=[{"code": "us", "list_prices": "msrp"}],
    )
    load(
        contracts=[
            {"code": "deal", "discounts": [{"percent": 1, "sku": "Q"}, {"percent": 2, "category": "paint"}]}
        ]
    )
    for rows in (Product.objects.filter(sku="Q"), Category.objects.filter(code="paint")):
        with pytest.raises(Refusal, match="still in use"):
            delete_objects(rows, user=None)
    for price_list in PriceList.objects.filter(code__in=["net", "msrp"]):
        assert is_reachable(price_list)
        with pytest.raises(Refusal, match="is in use"):
            delete_list(price_list.pk, user=None)


def test_a_deleted_contract_comes_back_with_its_terms_and_its_renewal():
    load(contracts=[{"code": "next", "renews": "deal"}])
    change_set = delete_objects(Contract.objects.filter(code="deal"), user=None)
    assert table(account="acme") == ["1:100.00"]
    undo(change_set, user=None)
    assert table(account="acme") == TIERS
    assert Contract.objects.get(code="next").renews.code == "deal"


def test_the_new_fields_reach_the_engine_and_a_dump_loads_unchanged():
    store = {"code": "us", "currencies": ["GBP", "EUR", "USD"], "markets": ["MX", "CA"]}
    load(settings={"min_margin": "12.50"}, markets=[{"code": "CA"}, {"code": "MX"}], stores=[store])
    found = Shoppers().store("us")
    assert (found.currencies, found.markets, load_shop().min_margin) == (("EUR", "GBP"), ("CA", "MX"), 12.5)
    assert load(stores=[store]) == load_setup(dump_setup()) == []
    with pytest.raises(Refusal, match="“EURO” is not a currency code"):
        load(stores=[{"code": "us", "currencies": ["EURO"]}])
    with pytest.raises(Refusal, match="min_margin"):
        load(settings={"min_margin": "101"})


def test_several_rules_and_several_discounts_are_each_read_once_and_in_order():
    rules = [
        {"rule": "r", "from": None, "until": "2029-12-31"},
        {"rule": "r", "from": "2030-01-01", "until": None},
    ]
    load(rules=[{"code": "r", "steps": [COMBINED]}], contracts=[{"code": "deal", "rules": rules}])
    [dumped] = dump_setup()["contracts"]
    assert (dumped["rules"], [each["percent"] for each in dumped["discounts"]]) == (rules, ["12", "15"])


def test_the_forms_take_the_new_fields_and_keep_the_discounts(admin_client):
    load(markets=[{"code": "CA"}])
    store, market = address(Store, "change", Store.objects.get().pk), Market.objects.get().pk
    assert "“EURO” is not a currency code" in submit(admin_client, store, {"currencies": "euro"}).text
    submit(admin_client, store, {"currencies": "gbp, EUR", "markets": market})
    submit(admin_client, address(PricingSettings, "change", 1), {"min_margin": "12.5"})
    submit(admin_client, address(Contract, "change", Contract.objects.get().pk), {"name": "Named"})
    found = Shoppers().store("us")
    assert (found.currencies, found.markets, load_shop().min_margin) == (("EUR", "GBP"), ("CA",), 12.5)
    assert (Contract.objects.get().name, table(account="acme")) == ("Named", TIERS)
