import io

import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone

from pricing.imports.columns.layouts import LAYOUTS
from tests.shop import load, offers
from tests.uploads import send, status


def export(client, **query):
    return client.get(reverse("pricing:export"), query)


def lines(response):
    assert response.streaming
    return response.getvalue().decode("utf-8-sig").splitlines()


@pytest.fixture(autouse=True)
def _second_list(_shop):
    listed = [*offers("1-9:5", "10:4.5", sku="Q"), *offers("1:3", sku="Q", currency="EUR")]
    load(products=[{"sku": "Q", "name": "=Quoin"}], price_lists=[{"code": "../a;b", "offers": listed}])


def test_an_export_holds_just_the_filtered_offers_under_a_safe_name(admin_client):
    response = export(admin_client, list="../a;b", currency="USD")
    assert lines(response)[1:] == ["Q,'=Quoin,USD,each,1,9,5.00,,,0,,,", "Q,'=Quoin,USD,each,10,,4.50,,,0,,,"]
    assert response["Content-Disposition"] == f'attachment; filename="ab-prices-{timezone.localdate()}.csv"'


def test_a_wide_workbook_has_a_column_a_break(admin_client):
    response = export(admin_client, sku="Q", currency="USD", format="xlsx", layout="wide")
    headers, row = openpyxl.load_workbook(io.BytesIO(response.getvalue())).active.values
    assert (headers[4:6], row[4:6]) == (("price 1-9", "price 10+"), (5, 4.5))


@pytest.mark.parametrize("query", [{}, {"format": "xlsx"}, {"layout": "wide"}])
def test_an_export_uploads_as_no_change(admin_client, query):
    content = export(admin_client, list="../a;b", **query).getvalue()
    change_set = send(admin_client, content, list_code="../a;b", replace="list").context["change_set"]
    assert (change_set.products, change_set.unchanged) == (0, 3)


@pytest.mark.parametrize("form", [{}, {"format": "xlsx", "layout": "wide"}])
def test_a_filtered_export_cannot_replace_what_its_filter_left_out(admin_client, form):
    load(
        price_lists=[
            {"code": "m", "offers": [*offers("1:1"), *offers("1:2", currency="EUR"), *offers("1:3", sku="Q")]}
        ]
    )

    def uploaded(replace, **query):
        content = export(admin_client, list="m", **query, **form).getvalue()
        page = send(admin_client, content, list_code="m", replace=replace)
        assert "This column was ignored" not in page.text
        return "refused" if "exported with a filter" in page.text else page.context["change_set"].summary

    modes = ("", "products", "list")
    assert [uploaded(mode, q="P") for mode in modes] == ["no price changed", "no price changed", "refused"]
    assert [uploaded(mode, currency="USD") for mode in modes] == ["no price changed", "refused", "refused"]
    assert uploaded("list", when="current") == "no price changed"


@pytest.mark.parametrize(
    ("query", "code", "words"),
    [
        ({"format": "pdf"}, 400, "csv or xlsx"),
        ({"layout": "tall"}, 400, "long or wide"),
        ({"when": "someday"}, 400, "when: Select a valid choice"),
        ({"sku": "\0"}, 400, "sku: Null"),
        ({"list": "gone"}, 404, "no price list “gone”"),
    ],
)
def test_a_bad_request_gives_its_reason_and_no_file(admin_client, query, code, words):
    response = export(admin_client, **query)
    assert (response.status_code, words in response.text) == (code, True)


def test_an_export_needs_the_right_to_see_prices(client, make_staff):
    assert export(client).status_code == 302
    client.force_login(make_staff("nobody"))
    assert export(client).status_code == 403
    client.force_login(make_staff("viewer", "pricing.view_offer"))
    assert len(lines(export(client))) == 5


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_template_uploads_in_its_own_layout(admin_client, layout):
    for kind in ("csv", "xlsx"):
        content = admin_client.get(reverse("pricing:upload-template", args=[layout, kind])).getvalue()
        page = send(admin_client, content, create_products="on")
        assert (status(page), page.context["upload"].reading["layout"]) == ("ready", layout)


def test_an_unknown_template_is_not_found(admin_client):
    assert admin_client.get(reverse("pricing:upload-template", args=["rows", "pdf"])).status_code == 404


def test_the_errors_of_a_file_that_is_gone_say_so(admin_client):
    upload = send(admin_client, "sku,price\nP,n/a\n").context["upload"]
    upload.file.storage.delete(upload.file.name)
    response = admin_client.get(reverse("pricing:upload-errors", args=[upload.pk]))
    assert (response.status_code, "no longer in the site" in response.text) == (404, True)
