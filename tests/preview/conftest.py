from io import BytesIO

import pytest
from openpyxl import load_workbook

from tests.preview.pages import product_url, read
from tests.shop import one_list


@pytest.fixture
def gapped(db):
    """The product `P`, with no price for 100–199."""
    one_list("1-99:599", "200:499", name="Standard")


@pytest.fixture
def visit(admin_client):
    return lambda path="/preview/", **query: read(admin_client.get(path, query or None, follow=True))


@pytest.fixture
def product(visit):
    return lambda sku="P", **query: visit(product_url(sku), **query)


@pytest.fixture
def download(admin_client):
    """The price sheet's `Content-Disposition` and its rows."""

    def get(**query):
        response = admin_client.get("/preview/price-sheet/", query)
        cells = list(load_workbook(BytesIO(response.getvalue())).active.iter_rows(min_row=2))
        assert all(cell.data_type != "f" for row in cells for cell in row)
        return response.headers["Content-Disposition"], [tuple(cell.value for cell in row) for row in cells]

    return get


@pytest.fixture
def client_with(client, make_staff):
    """A client signed in as staff with just these permissions."""

    def sign_in(*permissions):
        client.force_login(make_staff("clerk", *permissions))
        return client

    return sign_in
