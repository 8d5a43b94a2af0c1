import pytest
from django.contrib.auth.models import User
from django.urls import reverse

from pricing.preview.urls import urlpatterns
from tests.drafts import draft_of
from tests.preview.pages import product_url, read, tiers
from tests.shop import offers

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("signed_in", [False, True])
def test_only_staff_get_in(client, signed_in):
    if signed_in:
        client.force_login(User.objects.create_user("buyer"))
    for route in urlpatterns:
        path = reverse(f"preview:{route.name}", args=[1] * len(route.pattern.converters))
        for answer in (client.get(path), client.post(path)):
            assert answer.headers["Location"].startswith("/admin/login/")


def test_any_staff_see_what_a_shopper_would_and_no_costs(sample_shop, client_with):
    client = client_with()
    for sku, quantity, first in (
        ("BOLT", 20, "1–5 $9.50"),
        ("COMPRESSOR", 150, "1–99 List price $599.00 $569.05"),
    ):
        response = client.get(product_url(sku), {"customer": "buyer-a", "quantity": quantity})
        assert tiers(read(response))[0] == first
        for secret in ("Costs", "Surcharge", "Standard prices", "Why this price", "$7.00", "Fix the gap"):
            assert secret not in response.text


def test_a_single_list_and_a_draft_need_the_permission_to_view_offers(gapped, client_with):
    client = client_with()
    for query in ({"list": "l"}, {"list": "unknown"}, {"draft": draft_of(offers("1:450")).pk}):
        for path in (
            "/preview/",
            "/preview/cart/",
            "/preview/compare/",
            "/preview/price-sheet/",
            product_url(),
        ):
            page = read(client.get(path, query), 403)
            assert "needs the permission to view offers" in page.text
            assert "Standard" not in page.text


@pytest.mark.parametrize(("permissions", "status"), [([], 403), (["pricing.view_offer"], 200)])
def test_the_price_sheet_is_an_export(client_with, permissions, status):
    client = client_with(*permissions)
    assert client.get("/preview/price-sheet/").status_code == status
    assert ("Price sheet" in client.get("/preview/").text) == (status == 200)


@pytest.mark.parametrize(("more", "fixes"), [([], []), (["pricing.change_offer"], ["Fix the gap"])])
def test_a_viewer_sees_why_and_only_an_editor_the_fix(gapped, client_with, more, fixes):
    page = read(client_with("pricing.view_offer", *more).get(product_url(), {"list": "l"}))
    assert "$599.00 for 1–99 Wins in this list." in page.one("#why").text
    assert page.texts(".gap a") == fixes


@pytest.mark.parametrize(
    ("permissions", "status"), [([], 403), (["contracts.view_customer"], 200), (["pricing.view_offer"], 200)]
)
def test_customers_are_listed_only_to_those_who_may_see_them(client_with, permissions, status):
    client = client_with(*permissions)
    assert client.get("/preview/shoppers/").status_code == status
    assert ("data-search" in read(client.get("/preview/")).one("#customer").attrs) == (status == 200)
