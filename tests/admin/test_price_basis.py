"""A product that is priced per 100, on every page that shows or takes a price."""

import pytest
from django.urls import reverse

from catalog.models import Product
from pricing.admin.pages import link
from pricing.models import ChangeSet, Offer, PriceList
from pricing.services.changes.applying import submit
from tests.admin.grid.opened import Opened
from tests.admin.reading import words
from tests.catalog import screens
from tests.shop import entered, load, offers, one_list

pytestmark = pytest.mark.django_db
ADD = "/admin/pricing/offer/add/"
TIERS = ["1-99:0.48", "200:0.4"]


@pytest.fixture(autouse=True)
def washer():
    load(units=[{"code": "box"}])
    one_list(*TIERS, product={"units": ["each", "box"], "unit_sizes": {"box": "50"}, "price_per": 100})


def price_per(size):
    load(products=[{"sku": "P", "price_per": size}])


def first_offer():
    return reverse("admin:pricing_offer_change", args=[Offer.objects.order_by("min_quantity")[0].pk])


def test_every_page_says_what_the_price_is_for(admin_client):
    product, price_list = Product.objects.get().pk, PriceList.objects.get().pk
    for address in (
        link("admin:pricing_offer_changelist"),
        link("admin:catalog_product_prices", product),
        link("admin:pricing_pricelist_change", price_list),
        link("admin:pricing_changeset_change", ChangeSet.objects.latest("pk").pk),
        link("pricing:remove-offers", ids=Offer.objects.order_by("min_quantity")[0].pk),
        link("pricing:product-history", product),
        link("pricing:list-history", price_list),
        link("pricing:bulk", list="l"),
        link("pricing:fix-gap", sku="P", min=100, max=199),
        link("preview:home"),
        link("preview:product", product, quantity=10),
        link("preview:compare"),
    ):
        text = words(admin_client.get(address))
        assert "$48.00 per 100" in text, address
        assert "$0.48" not in text, address


def test_findings_and_warnings_are_per_100(admin_client):
    load(price_lists=[{"code": "l", "offers": offers("1-99:0.48", "200:4")}])
    page = link("admin:pricing_changeset_change", ChangeSet.objects.latest("pk").pk)
    assert "jumps from $40.00 per 100 to $400.00 per 100" in words(admin_client.get(page))
    assert "rises from $48.00 per 100 to $400.00 per 100" in words(admin_client.get(link("pricing:findings")))


def test_the_offer_form_shows_and_takes_the_price_of_100(admin_client):
    assert "Price per 100" in admin_client.get(first_offer()).text
    assert screens.filled_in(admin_client, first_offer())["price"] == ["48.00"]
    screens.submit(admin_client, first_offer(), {"price": "42.24"})
    assert entered() == ["1-99:0.4224", "200:0.4"]


def test_another_unit_is_priced_per_one(admin_client):
    screens.submit(admin_client, f"{ADD}?list=l&sku=P&unit=box", {"price": "22"})
    assert Offer.objects.get(unit="box").price == 22


def test_a_price_that_is_too_fine_for_one_is_refused(admin_client):
    cause = "0.00000001 per 100 is 0.0000000001 for one, which has more than 9 decimals."
    assert cause in screens.submit(admin_client, first_offer(), {"price": "0.00000001"}).text
    assert Opened(admin_client).save({"0:1": "0.00000001"})["cells"]["0:1"]["error"] == cause
    assert entered() == TIERS


@pytest.mark.parametrize(("size", "wanted"), [(1, "for 1 each"), (1000, "per 1,000")])
def test_a_form_opened_for_another_basis_asks_for_the_price_again(admin_client, size, wanted):
    opened = screens.filled_in(admin_client, first_offer())
    price_per(size)
    page = admin_client.post(first_offer(), opened | {"price": "50"})
    assert f"50 was entered as the price of 100. Enter the price {wanted}." in page.text
    assert (page.context["form"]["price"].value(), page.context["form"]["per"].value()) == ("", size)
    assert entered() == TIERS


def test_a_blank_form_does_not_take_the_price_of_one(admin_client):
    page = screens.submit(admin_client, ADD, {"list": "l", "sku": "P", "price": "45", "min_quantity": "100"})
    assert "Enter the price per 100." in page.text
    assert entered() == TIERS


def test_a_conflict_in_the_form_is_told_per_100(admin_client):
    opened = screens.filled_in(admin_client, first_offer())
    screens.submit(admin_client, first_offer(), {"price": "47"})
    page = admin_client.post(first_offer(), opened | {"price": "46"})
    assert page.context["differences"] == [("Price", "48.00 per 100", "47.00 per 100", "46.00 per 100")]


def test_the_grid_reads_a_price_as_it_showed_it(admin_client):
    grid = Opened(admin_client)
    assert grid.shown() == [("P", {"1": "48.00", "200": "40.00"})]
    price_per(1000)
    assert grid.save({"0:1": "47.5", "0:100": "45"}) == {"saved": True}
    assert entered() == ["1-99:0.475", "100:0.45", "200:0.4"]


def test_a_conflict_in_the_grid_is_told_per_100(admin_client):
    mine, theirs = Opened(admin_client), Opened(admin_client)
    theirs.save({"0:1": "47"})
    conflict = mine.save({"0:1": "46"})["cells"]["0:1"]["conflict"]["theirs"]
    assert (conflict["price"], conflict["priceShown"]) == ("47.00", "$47.00 per 100")


def test_the_grid_says_when_a_unit_is_priced_through_another(admin_client):
    def boxes():
        return Opened(admin_client, currency="USD", unit="box").data["products"][0]

    assert boxes()["hint"].startswith("Priced from “each”, as 1 box is 50 each.")
    Opened(admin_client, currency="USD", unit="box").save({"0:1": "22"})
    assert (boxes()["through"], boxes()["lines"][0]["offers"]["1"]["priceShown"]) == (None, "$22.00")


def test_a_gap_is_filled_at_a_price_per_100(admin_client):
    address = link("pricing:fix-gap", sku="P", min=100, max=199)
    opened = screens.filled_in(admin_client, address)
    admin_client.post(address, opened | {"way": "add", "price": "44"})
    assert entered() == ["1-99:0.48", "100-199:0.44", "200:0.4"]


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"action": "amount", "amount": "0.5"}, ["1-99:0.485", "200:0.405"]),
        ({"action": "round", "rounding": "ending", "round_to": "0.99"}, ["1-99:0.4899", "200:0.4099"]),
        (
            {"action": "percent", "percent": "0.01", "rounding": "up", "round_to": "0.005"},
            ["1-99:0.48005", "200:0.40005"],
        ),
        (
            {
                "action": "tiers",
                "pattern": "100+ at -5%",
                "rounding": "up",
                "round_to": "1",
                "replace_tiers": "on",
            },
            ["1-99:0.48", "100:0.46"],
        ),
    ],
)
def test_a_bulk_change_works_on_prices_as_they_are_shown(admin_client, fields, expected):
    page = admin_client.post(link("pricing:bulk", list="l"), fields, follow=True)
    submit(page.context["change_set"], user=None)
    assert entered() == expected
