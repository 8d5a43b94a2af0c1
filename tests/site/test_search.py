"""The search that Ctrl+K opens."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.shop import load

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _acme():
    load(
        products=[{"sku": "ACME", "name": "Anvil"}, {"sku": "P", "name": "Écrou Acme"}],
        accounts=[{"code": "a", "name": "Acme Ltd"}],
        price_lists=[{"code": "l", "name": "Acme prices"}],
        rules=[{"code": "r", "name": "Acme", "steps": [{"do": "get_combined"}]}],
        contracts=[{"code": "acme-2030"}],
    )


def found(client, text):
    return [
        (each["kind"], each["code"]) for each in client.get(reverse("search"), {"q": text}).json()["results"]
    ]


def test_it_finds_each_kind_by_code_or_name_with_exact_matches_first(admin_client):
    assert found(admin_client, "acme") == [
        ("Product", "ACME"),
        ("Price rule", "r"),
        ("Account", "a"),
        ("Contract", "acme-2030"),
        ("Price list", "l"),
        ("Product", "P"),
    ]
    assert found(admin_client, "ecrou") == [("Product", "P")]
    assert found(admin_client, "rates") == [("Page", "Exchange rates")]
    assert found(admin_client, "acme\0 %") == []


def test_it_finds_only_what_the_user_may_view(client, make_staff):
    client.force_login(make_staff("clerk", "contracts.view_account"))
    assert (found(client, "acme"), found(client, "rates")) == ([("Account", "a")], [])


def test_it_does_not_find_the_cost_list_for_someone_who_may_not_see_costs(client, make_staff):
    load(settings={"cost_list": "l"})
    client.force_login(make_staff("seller", "pricing.view_pricelist"))
    assert found(client, "acme") == []


def test_many_matches_take_no_more_queries(admin_client, django_assert_num_queries):
    with CaptureQueriesContext(connection) as few:
        found(admin_client, "acme")
    count = len(few)
    load(
        products=[{"sku": f"ACME-{n}"} for n in range(30)], accounts=[{"code": f"acme{n}"} for n in range(30)]
    )
    with django_assert_num_queries(count):
        answer = admin_client.get(reverse("search"), {"q": "acme"}).json()
    assert (len(answer["results"]), answer["more"]) == (15, True)
