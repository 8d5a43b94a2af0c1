import pytest
from django.urls import reverse

from catalog.models import Product
from tests.admin.reading import words
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db


def address(page, sku="P"):
    return reverse(f"admin:catalog_product_{page}", args=[Product.objects.get(sku=sku).pk])


def test_the_tab_shows_current_and_future_offers_by_list(admin_client):
    one_list("1:7")
    dated = offers("1:5", valid_from="2130-01-01") + offers("1:4", valid_until="2001-01-01")
    load(price_lists=[{"code": "m", "offers": dated}])
    assert address("prices") in admin_client.get(address("change")).text
    lists = admin_client.get(address("prices")).context["lists"]
    shown = {each["price_list"].code: [row.offer.price for row in each["offers"]] for each in lists}
    assert shown == {"l": [7], "m": [5]}


def test_the_tab_is_paged(admin_client):
    one_list(*(f"{n}:{200 - n}" for n in range(1, 104)))
    sizes = [len(admin_client.get(address("prices"), {"page": n}).context["page"].rows) for n in (1, 2)]
    assert sizes == [100, 3]


def test_a_variant_leads_to_its_parents_prices(admin_client):
    one_list("1:7")
    load(products=[{"sku": "V", "parent": "P"}])
    assert "it has those of P" in words(admin_client.get(address("prices", "V")))


def test_the_tab_takes_the_permission_to_see_prices(client, make_staff):
    one_list("1:7")
    client.force_login(make_staff("clerk", "catalog.view_product"))
    assert address("prices") not in client.get(address("change")).text
    assert client.get(address("prices")).status_code == 403


def test_a_unit_that_has_offers_cannot_be_taken_away(admin_client):
    one_list("1:7")
    assert "has prices in" in words(admin_client.post(address("change"), {"sku": "P", "unit": "kg"}))
    assert Product.objects.get().unit_id != "kg"
