"""The shop as it stood on a past date."""

from datetime import datetime, timedelta
from unittest.mock import patch

import pytest
from django.utils import timezone

from catalog.models import Category, Product
from contracts.models import Contract, Customer, Store
from pricing.models import PriceList, PricingSettings
from pricing.preview import selection
from pricing.services.config.saving import delete_list, delete_objects, save_objects
from tests.drafts import draft_of
from tests.preview.pages import product_url, query_of, tiers
from tests.shop import line, load, offers, one_list, table
from tests.steps import COMBINED

pytestmark = pytest.mark.django_db

MARCH = "2020-03-05"


def in_march(*day_and_time):
    return datetime(2020, 3, *day_and_time, tzinfo=timezone.get_current_timezone())


def on(day):
    """Make changes as if it were this day of March 2020."""
    return patch("django.utils.timezone.now", return_value=in_march(day, 12))


def deal(percent, **fields):
    load(
        rules=[{"code": "deal", "steps": [COMBINED, {"do": "adjust", "percent": percent}]}],
        contracts=[{"code": "deal", "rules": [{"rule": "deal"}], **fields}],
    )


def recode(model, **codes):
    [(field, (old, new))] = codes.items()
    row = model.objects.get(**{field: old})
    setattr(row, field, new)
    save_objects(row.save, user=None)


@pytest.fixture(autouse=True)
def march(db):
    """In March the buyer paid 10% less than 100 and 80. Today all pay 200."""
    with on(1):
        load(categories=[{"code": "tools", "name": "Tools"}])
        one_list("1-9:100", "20:80", product={"name": "Plane", "category": "tools"})
        load(accounts=[{"code": "acme"}], customers=[{"username": "buyer", "account": "acme"}])
        deal("-10", accounts=["acme"])
    deal("-50", accounts=[])
    load(price_lists=[{"code": "l", "offers": offers("1:200")}])


def test_a_product_is_priced_and_explained_as_it_then_stood(product):
    page = product(customer="buyer", at=MARCH, quantity=20)
    assert tiers(page) == ["1–9 $90.00", "10–19: no price", "20 or more $72.00"]
    assert table(customer="buyer", as_of=MARCH) == ["1-9:90.00", "20:72.00"]
    assert page.one("#total").text == "$1,440.00"
    assert "Mark down 10%" in page.one("#why").text
    assert "This is the shop as it stood at the end of 5 Mar 2020." in page.one("#past-notice").text
    assert page.all("#tiers a") == []  # Today's grid and fixes say nothing of then.
    today = product(**query_of(page.href("Back to today")))
    assert (tiers(today), today.all("#past-notice")) == (["1 or more $200.00"], [])


def test_the_other_pages_follow(visit, admin_client, download):
    then = {"customer": "buyer", "at": MARCH}
    assert visit(**then).one(".card-price").text == "from $72.00 each"
    admin_client.post(f"/preview/cart/add/?at={MARCH}", {"sku": "P", "quantity": "3"})
    checkout = visit("/preview/checkout/", **then)
    assert checkout.one("#total").text == "$270.00"
    assert "would have gone through at the end of 5 Mar 2020" in checkout.one("#verdict").text
    disposition, rows = download(**then)
    assert "prices-buyer-us-as-it-stood-2020-03-05.xlsx" in disposition
    assert [row[5] for row in rows] == [90, None, 72]


@pytest.mark.parametrize(
    ("at", "first", "when"),
    [
        ("2020-03-09", "1–9 $100.00", "the end of 9 Mar 2020"),
        ("2020-03-10", "1 or more $150.00", "the end of 10 Mar 2020"),
        ("2020-03-10T00:00", "1–9 $100.00", "the start of 10 Mar 2020"),
        ("2020-03-10T11:59", "1–9 $100.00", "10 Mar 2020, 11:59"),
    ],
)
def test_a_past_day_means_its_end(product, at, first, when):
    with on(2):
        load(products=[{"sku": "Q"}], price_lists=[{"code": "q", "offers": offers("1-9:100", sku="Q")}])
    with on(10):
        load(price_lists=[{"code": "q", "offers": offers("1:150", sku="Q")}])
    page = product("Q", list="q", at=at)
    assert tiers(page)[0] == first
    assert f"as it stood at {when}." in page.one("#past-notice").text


@pytest.mark.parametrize("days", [0, 1])
def test_today_and_a_day_to_come_use_all_that_has_been_changed_so_far(product, days):
    page = product(at=timezone.localdate() + timedelta(days=days))
    assert (tiers(page), page.all("#past-notice")) == (["1 or more $200.00"], [])


def test_two_dates_are_each_priced_as_they_stood(visit):
    recode(Product, sku=("P", "PLANE"))
    load(products=[{"sku": "SAW"}])
    page = visit("/preview/compare/", customer="buyer", **{"b-at": MARCH})
    rows = page.texts("#comparison tbody tr")
    assert rows[1] == "1–9 $200.00 $90.00 −$110.00 (−55%)"
    assert rows[-1] == "This was not sold at the end of 5 Mar 2020."
    assert "The second shopper sees the shop as it stood" in page.one("#b-past-notice").text
    page = visit("/preview/compare/", customer="buyer", at=MARCH, **{"b-at": ""})
    assert page.texts("#comparison tbody tr")[1] == "1–9 $90.00 $200.00 +$110.00 (+122.2%)"


@pytest.mark.parametrize("most_counted", [1, 5000])
def test_the_catalog_is_that_of_the_time(visit, monkeypatch, most_counted):
    monkeypatch.setattr(selection, "MOST_COUNTED", most_counted)
    with on(2):
        gone = {"sku": "GONE", "name": "Old plane", "category": "tools"}
        load(products=[gone, {"sku": "GONE-S", "parent": "GONE"}, {"sku": "P-S", "parent": "P"}])
    for sku in ("GONE-S", "GONE"):
        delete_objects(Product.objects.filter(sku=sku), user=None)
    load(
        categories=[{"code": "tools", "name": "Hand tools"}, {"code": "new"}],
        products=[{"sku": "P", "name": "Smoother", "category": "new"}, {"sku": "NEW", "category": "tools"}],
    )
    for query in ({}, {"category": "tools"}, {"q": "plane"}):
        page = visit(at=MARCH, **query)
        assert page.texts(".card h2") == ["Old plane", "Plane"]
        assert page.texts(".card-lines a") == ([] if "q" in query else ["S", "S"])
    assert page.texts(".tree a") == ["Tools"]
    assert visit(page.href("Old plane")).texts("#variants strong") == ["GONE", "S"]
    assert visit(at=MARCH, q="GONE-S").texts(".card h2") == ["Old plane"]
    assert visit(at=MARCH, q="smoother").all(".card") == []


@pytest.mark.parametrize(
    ("query", "problem"),
    [
        ({"store": "late"}, "There is no store “late” as of 5 Mar 2020, 23:59."),
        ({"customer": "late"}, "There is no customer “late” as of"),
        ({"category": "late"}, "There is no category “late” as of"),
        ({"list": "late"}, "There is no price list “late” as of"),
    ],
)
def test_what_did_not_exist_yet_is_named(visit, query, problem):
    late = [{"code": "late"}]
    load(stores=late, categories=late, price_lists=late, customers=[{"username": "late"}])
    page = visit(at=MARCH, **query)
    assert problem in page.one("main").text
    assert "cannot be shown" not in visit(page.href(f"Without date “{MARCH}”")).text


def test_a_product_that_did_not_exist_yet_is_named(product, admin_client):
    load(products=[{"sku": "NEW"}])
    assert "There is no product “NEW” as of 5 Mar 2020" in product("NEW", at=MARCH).text
    answer = admin_client.post(f"/preview/cart/add/?at={MARCH}", {"sku": "NEW", "quantity": "1"}, follow=True)
    assert "Nothing was added. There is no product “NEW” as of" in answer.text


def test_what_has_been_deleted_since_can_still_be_chosen(product):
    with on(2):
        load(price_lists=[{"code": "old", "offers": offers("1:7")}])
    delete_list(PriceList.objects.get(code="old").pk, user=None)
    for model in (Contract, Customer):
        delete_objects(model.objects.all(), user=None)
    assert tiers(product(customer="buyer", contract="deal", at=MARCH))[0] == "1–9 $90.00"
    assert tiers(product(list="old", at=MARCH)) == ["1 or more $7.00"]


def test_a_code_of_another_time_is_followed_both_ways(visit):
    recode(Store, code=("us", "usa"))
    recode(Contract, code=("deal", "bargain"))
    recode(Category, code=("tools", "kit"))
    page = visit(store="usa", customer="buyer", contract="bargain", category="kit", at=MARCH)
    assert page.one(".card-price").text == "from $72.00 each"
    assert "The store “usa” had the code “us” at the end of 5 Mar 2020." in page.text
    assert visit(store="us", category="tools").one(".card-price").text == "$200.00 each"


def test_a_time_before_the_history_is_whole_is_not_guessed(product, visit):
    PricingSettings.record(history_since=in_march(7, 9, 30, 15))
    for path in ("/preview/", "/preview/cart/", "/preview/compare/", "/preview/price-sheet/", product_url()):
        page = visit(path, at=MARCH)
        assert "have been recorded only since 7 Mar 2020, 09:30" in page.one("main").text
        assert "$" not in page.one("main").text
    assert tiers(visit(page.href("The earliest known prices, of 7 Mar 2020, 09:31")))[0] == "1–9 $100.00"
    assert tiers(product(at="2020-03-07"))[0] == "1–9 $100.00"
    compared = visit("/preview/compare/", **{"b-at": MARCH})
    assert "Side by side" in visit(compared.href("Today’s prices")).one("h1").text


def test_a_draft_is_left_out_of_the_past_and_can_be_compared_with_it(product, visit):
    draft = draft_of(offers("1:450"))
    page = product(draft=draft.pk, at=MARCH)
    assert tiers(page)[0] == "1–9 $100.00"
    assert "is left out, since a draft is no part of the past" in page.one("#draft-notice").text
    assert tiers(visit(page.href("Back to today"))) == ["1 or more $450.00"]
    compared = visit("/preview/compare/", draft=draft.pk, **{"b-at": MARCH})
    assert compared.texts("#comparison tbody tr")[1].startswith("1–9 $450.00 $100.00")


class Feed:
    def offers(self, price_list, skus, shopper):
        return {sku: [] for sku in skus}


def test_what_a_provider_answered_is_not_known(product, download, settings):
    settings.TIERBOOK_PROVIDERS = {"erp": {"BACKEND": f"{__name__}.Feed"}}
    with on(2):
        load(
            price_lists=[{"code": "erp", "name": "ERP", "provider": "erp"}],
            assignments=[{"account": "acme", "lists": [{"list": "erp"}]}],
        )
    assert tiers(product(customer="buyer")) == ["1 or more $200.00"]
    page = product(customer="buyer", at=MARCH)
    assert tiers(page) == ["1 or more: price not known"]
    assert "“ERP” took its prices from a provider" in page.one("#past-notice").text
    answer = line(customer="buyer", as_of=MARCH)
    assert (answer["error"], answer["message"]) == (
        "provider_unavailable",
        "This price came from another system, and what that answered then is not known.",
    )
    assert download(customer="buyer", at=MARCH)[1][0][-1] == "Not known: it came from a provider"
    assert tiers(product(at=MARCH))[0] == "1–9 $100.00"
