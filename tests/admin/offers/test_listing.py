import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from pricing.models import Offer, PriceList
from pricing.services.data import paging
from pricing.services.data.filters import OfferFilter
from tests.admin.reading import words
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db
OFFERS = "/admin/pricing/offer/"


def all_pages(client, query):
    found, number = [], 1
    while True:
        page = client.get(OFFERS, {**query, "page": number}).context["page"]
        found += page.rows
        if not page.has_next:
            return found
        number += 1


@pytest.mark.parametrize("few_rows", [1, 2000])
def test_the_pages_hold_just_what_an_export_of_the_filter_would(
    admin_client, sample_shop, monkeypatch, few_rows
):
    monkeypatch.setattr(paging, "FEW_ROWS", few_rows)
    category = Offer.objects.exclude(product__category=None).first().product.category.code
    for query in (
        {"list": "trade"},
        {"sku": "BOLT"},
        {"q": "copper elbow", "when": "future"},
        {"list": "costs", "category": category},
        {"list": "costs", "category": category, "q": "bolt"},
        {"unit": "m", "currency": "USD"},
    ):
        shown = [offer.pk for offer in all_pages(admin_client, query)]
        assert shown
        assert sorted(shown) == sorted(OfferFilter(query).qs.values_list("pk", flat=True))


def test_offers_come_by_sku_and_then_by_quantity(admin_client):
    tiers = offers("10:1", "2:2", sku="B") + offers("1:3", sku="A")
    load(products=[{"sku": "B"}, {"sku": "A"}], price_lists=[{"code": "l", "offers": tiers}])
    assert [offer.price for offer in all_pages(admin_client, {})] == [3, 2, 1]


def test_no_page_counts_the_offers_or_takes_many_queries(admin_client, sample_shop):
    standard = PriceList.objects.get(code="standard")
    offer = standard.offers.first()
    for address in (
        OFFERS,
        f"{OFFERS}?list=standard&q=bolt&page=2",
        reverse("admin:pricing_offer_change", args=[offer.pk]),
        reverse("admin:pricing_pricelist_changelist"),
        reverse("admin:pricing_pricelist_change", args=[standard.pk]),
        reverse("admin:catalog_product_prices", args=[offer.product_id]),
        reverse("pricing:grid", args=[standard.pk]),
    ):
        with CaptureQueriesContext(connection) as queries:
            assert admin_client.get(address).status_code == 200
        assert len(queries) <= 32, address
        assert not [
            query for query in queries if "COUNT(" in query["sql"] and '"pricing_offer"' in query["sql"]
        ]


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"list": "nope"}, "No price list has the code or name “nope”."),
        ({"list": "l", "category": "Bolts"}, "No category has the code or name “Bolts”."),
        ({"list": "l", "q": "nope"}, "No offer matches"),
        ({"ids": "x," + "9" * 30}, "No offer matches"),
        ({"page": "9999999"}, "No offer matches"),
        ({"page": "-1"}, "$7.00"),
        ({"when": "soon"}, "Select a valid choice"),
        ({"q": "a\0"}, "Null characters are not allowed"),
    ],
)
def test_an_odd_query_gets_an_answer(admin_client, query, said):
    one_list("1:7")
    assert said in words(admin_client.get(OFFERS, query))


def test_the_filter_is_passed_on_without_the_page(admin_client):
    one_list("1:7")
    context = admin_client.get(OFFERS, {"list": "l", "q": "P", "market": "", "page": 1}).context
    assert context["csv"] == f"{reverse('pricing:export')}?list=l&q=P&format=csv"
    assert context["bulk"] == f"{reverse('pricing:bulk')}?list=l&q=P"


def test_a_selection_is_passed_on(admin_client):
    load(products=[{"sku": "P"}], price_lists=[{"code": code, "offers": offers("1:7")} for code in "lm"])
    first, second = Offer.objects.order_by("price_list__code").values_list("pk", flat=True)

    def act(action, *ids):
        return admin_client.get(reverse("pricing:offer-selection"), {"action": action, "id": ids}).url

    assert act("bulk", first) == f"{reverse('pricing:bulk')}?list=l&ids={first}"
    assert act("xlsx", first, second) == f"{reverse('pricing:export')}?ids={first}%2C{second}&format=xlsx"
    assert act("bulk", first, second) == act("csv") == OFFERS
    assert "Tick offers of just one" in words(admin_client.get(OFFERS))


def test_audiences_are_suggested_to_those_who_may_see_them(client, admin_client, make_staff):
    load(
        groups=[{"code": "golf"}],
        accounts=[{"code": "acme", "name": "Gold Tools"}],
        price_types=[{"code": "loyalty"}],
        customers=[{"username": "buyer-a", "price_codes": {"loyalty": "gold"}}],
    )

    def suggested(client, kind, text):
        found = client.get(reverse("pricing:suggest"), {"kind": kind, "q": text}).json()["suggestions"]
        return [code for code, _ in found]

    assert suggested(admin_client, "audience", "gol") == ["group:golf", "account:acme", "loyalty:gold"]
    assert suggested(admin_client, "audience", "account:") == ["account:acme"]
    assert suggested(admin_client, "audience:customer", "buy") == ["buyer-a"]
    client.force_login(make_staff("viewer", "pricing.view_offer"))
    assert suggested(client, "audience:customer", "buy") == []
