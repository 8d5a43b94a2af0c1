import pytest
from django.urls import reverse

from pricing.models import PriceList, StalePrices
from tests.admin.reading import words
from tests.shop import load, offers, one_list, price

pytestmark = pytest.mark.django_db


class Dearest:
    def optimize(self, offers, tier_mode):
        return [max(offers, key=lambda offer: offer.price)]


def report(client, **query):
    return words(
        client.get(reverse("admin:pricing_pricelist_change", args=[PriceList.objects.get().pk]), query)
    )


def defer(*tiers):
    one_list("1:7")
    load(settings={"calculation": "deferred"})
    load(price_lists=[{"code": "l", "offers": offers(*tiers)}])


def test_a_dropped_offer_names_what_beats_it(admin_client):
    one_list("1:5", "10:6")
    assert "$6.00 for 10 or more none Dropped It always loses to $5.00 for 1 or more." in report(admin_client)


def test_a_cut_offer_shows_its_parts(admin_client):
    year = offers("1:200", valid_from="2130-01-01", valid_until="2130-12-31")
    february = offers("1:100", valid_from="2130-02-01", valid_until="2130-02-28")
    load(products=[{"sku": "P"}], price_lists=[{"code": "l", "offers": year + february}])
    text = report(admin_client)
    assert "$200.00 for 1 or more, from 1 Jan 2130 until 31 Jan 2130" in text
    assert "from 1 Mar 2130 until 31 Dec 2130 Cut For part of its time it loses to $100.00" in text


def test_stale_prices_show_what_shoppers_still_get(admin_client):
    defer("1:8")
    text = report(admin_client)
    assert "$8.00 for 1 or more none Waiting" in text
    assert "none $7.00 for 1 or more Outdated" in text


def test_a_removed_offer_shows_for_as_long_as_it_is_quoted(admin_client):
    defer()
    assert "none $7.00 for 1 or more Outdated" in report(admin_client)


def test_another_optimizer_is_not_given_the_default_ones_reasons(admin_client, settings):
    settings.TIERBOOK_OPTIMIZER = f"{__name__}.Dearest"
    one_list("1:5", "1:6")
    text = report(admin_client)
    assert "$6.00 for 1 or more $6.00 for 1 or more Kept" in text
    assert "$5.00 for 1 or more none Rewritten" in text


def test_the_report_is_paged_and_searchable(admin_client):
    skus = [f"S{n:02}" for n in range(12)]
    tiers = [offer for sku in skus for offer in offers("1:5", sku=sku)]
    load(products=[{"sku": sku} for sku in skus], price_lists=[{"code": "l", "offers": tiers}])
    for query, expected in (({}, skus[:10]), ({"page": 2}, skus[10:]), ({"q": "S03"}, ["S03"])):
        text = report(admin_client, **query)
        assert [sku for sku in skus if f"{sku} $" in text] == expected


@pytest.mark.parametrize("route", ["admin:index", "admin:catalog_unit_changelist", "admin:pricing_offer_add"])
def test_the_banner_is_on_every_kind_of_page(admin_client, route):
    defer("1:8")
    assert (
        "1 product is waiting for recalculation. Shoppers see the old prices until the next run, on"
        in words(admin_client.get(reverse(route)))
    )


def test_recalculate_now_publishes_and_goes_back(admin_client):
    defer("1:8")
    assert price() == "7.00"
    response = admin_client.post(reverse("pricing:recalculate", query={"next": "/admin/pricing/offer/"}))
    assert (response.url, price()) == ("/admin/pricing/offer/", "8.00")
    assert "waiting for recalculation" not in words(admin_client.get(response.url))


@pytest.mark.parametrize(
    "elsewhere", ["//example.invalid/", "https://example.invalid/", "/\\example.invalid"]
)
def test_going_back_stays_on_the_site(admin_client, elsewhere):
    assert admin_client.post(reverse("pricing:recalculate", query={"next": elsewhere})).url == "/admin/"


def test_recalculating_takes_a_post_and_the_permission(client, admin_client, make_staff):
    defer("1:8")
    client.force_login(make_staff("viewer", "pricing.view_offer"))
    text = words(client.get(reverse("admin:pricing_offer_changelist")))
    assert "1 product is waiting" in text
    assert "Recalculate now" not in text
    assert client.post(reverse("pricing:recalculate")).status_code == 403
    assert admin_client.get(reverse("pricing:recalculate")).status_code == 405
    assert StalePrices.objects.exists()
