import io
from pathlib import Path

import pytest
from django.conf import settings
from django.test import Client
from django.urls import reverse

from catalog.models import Product, Unit
from pricing import models
from pricing.imports.tables import limits
from tests.shop import entered, load
from tests.uploads import correct, press, send, status

GOOD = "sku,qty,price\nP,1,8\n"


def test_pasted_cells_load_like_a_file(admin_client):
    cells = {"list_code": "l", "pasted": "SKU\tQty\tPrice\r\nP\t10\t7,50\r\n"}
    press(admin_client, admin_client.post(reverse("pricing:upload"), cells, follow=True), "confirm")
    assert entered() == ["1:9", "10:7.5"]


def test_the_options_reach_the_import(admin_client):
    options = {"replace": "products", "effective": "2099-01-01", "currency": "eur", "reason": "Next year"}
    page = press(admin_client, send(admin_client, GOOD, **options), "confirm")
    old, new = models.Offer.objects.order_by("pk")
    assert (new.currency, new.price, new.valid_from.year) == ("EUR", 8, 2099)
    assert old.valid_until == new.valid_from
    assert page.context["upload"].change_set.reason == "Next year"


@pytest.mark.parametrize(
    ("content", "fields", "field", "words"),
    [
        ("", {}, "file", "empty"),
        (GOOD, {"pasted": "sku"}, "file", "not both"),
        (GOOD, {"list_code": ""}, "list_code", "required"),
        (GOOD, {"list_code": "it's"}, "list_code", "quotation mark"),
        (GOOD, {"list_code": "a\0"}, "list_code", "Null"),
        (GOOD, {"currency": "XXQ"}, "currency", "not a currency code"),
        (GOOD, {"effective": "soon"}, "effective", "soon"),
    ],
)
def test_a_bad_form_names_the_field_and_stores_nothing(admin_client, content, fields, field, words):
    assert words in send(admin_client, content, **fields).context["form"].errors[field][0]
    assert not models.Upload.objects.exists()


def test_a_form_with_no_file_asks_for_one(admin_client):
    assert "Choose a file" in admin_client.post(reverse("pricing:upload"), {"list_code": "l"}).text


def test_a_lists_name_or_its_code_in_another_case_means_that_list(admin_client):
    load(price_lists=[{"code": "trade", "name": "Trade prices"}])
    for typed in ("TRADE", "trade prices"):
        assert send(admin_client, GOOD, list_code=typed).context["change_set"].price_list.code == "trade"
    found = admin_client.get(reverse("pricing:upload-lists"), {"q": "pric"}).json()
    assert found == {"lists": [{"code": "trade", "name": "Trade prices"}]}


def test_a_request_past_the_limit_is_refused_without_being_read(admin_user):
    client, body = Client(enforce_csrf_checks=True), io.BytesIO(b"never read")
    client.force_login(admin_user)
    oversized = {"CONTENT_LENGTH": str(limits.MAX_BYTES + limits.MB), "wsgi.input": body}
    page = client.post(reverse("pricing:upload"), {}, **oversized)
    assert (page.status_code, body.tell()) == (413, 0)
    assert "past the limit of 200 MB" in page.text


def test_a_file_just_past_the_limit_is_not_stored(admin_client, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", len(GOOD) - 1)
    assert "past the limit" in send(admin_client, GOOD).text
    assert not models.Upload.objects.exists()


def test_an_upload_needs_its_csrf_token(admin_user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(admin_user)
    assert send(client, GOOD).status_code == 403


def test_the_stored_file_has_a_name_of_ours_and_no_address(admin_client):
    upload = send(admin_client, GOOD, "<b>mine.html").context["upload"]
    assert Path(upload.file.path).parent == settings.MEDIA_ROOT / "prices"
    assert "mine" not in upload.file.name
    assert admin_client.get(upload.file.url).status_code == 404


def test_creating_needs_the_permission_for_each_thing(client, make_staff):
    unknown = "sku,unit,price\nNEW,box,5\n"
    client.force_login(make_staff("editor", "pricing.change_offer"))
    assert "not allowed to create a price list" in send(client, GOOD, list_code="new").text
    page = send(client, unknown, create_products="on")
    assert status(page) == status(correct(client, page, create_products="on")) == "errors"

    client.force_login(make_staff("maker", "pricing.change_offer", "catalog.add_product"))
    page = send(client, unknown, create_products="on")
    assert "not allowed to add the units box" in page.text
    assert not models.ChangeSet.objects.filter(source="file").exists()
    assert Product.objects.count() == 1

    press(client, send(client, "sku,price\nNEW,5\n", create_products="on"), "confirm")
    assert (Product.objects.count(), Unit.objects.filter(code="box").count()) == (2, 0)
