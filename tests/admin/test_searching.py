"""Every search box and picker ignores case and accents, and puts an exact match first."""

import re
from pathlib import Path

import pytest
from django.contrib import admin
from django.urls import reverse

from catalog.admin.base import SearchingAdmin
from contracts.models import Account
from pricing.services.data.names import meant_by
from tests.shop import load, offers

pytestmark = pytest.mark.django_db
BY_CASE = re.compile(r"(name|code|sku|label|reason)__i(contains|exact|startswith)")
NAMES = {"a": "Prix d'été less 10%", "b": "Old prix d'été", "c": "Prix d'Été", "d": "Winter"}


@pytest.fixture
def change_set():
    named = [{"code": code, "name": name} for code, name in NAMES.items()]
    lists = [each | {"offers": offers("1:5", sku=each["code"])} for each in named]
    products = [{"sku": code, "name": name} for code, name in NAMES.items()]
    [loaded] = load(products=products, accounts=named, price_lists=lists)
    return loaded


@pytest.mark.parametrize("text", ["prix d'été", "PRIX D'ETE"])
def test_searches_and_pickers_find_the_exact_name_first(admin_client, change_set, text):
    for kind in ("list", "product", "account"):
        answer = admin_client.get(reverse("pricing:search-codes"), {"kind": kind, "q": text}).json()
        assert [each["code"] for each in answer["results"]][0::3] == ["c"]
        assert len(answer["results"]) == 3
    for model in ("pricing_pricelist", "catalog_product", "contracts_account"):
        page = admin_client.get(reverse(f"admin:{model}_changelist"), {"q": text})
        assert [each.name for each in page.context["cl"].result_list][0::3] == [NAMES["c"]]
    field = {"app_label": "pricing", "model_name": "assignedlist", "field_name": "price_list"}
    answer = admin_client.get(reverse("admin:autocomplete"), {**field, "term": text}).json()
    assert [each["text"] for each in answer["results"]][0::3] == [NAMES["c"]]
    page = admin_client.get(reverse("admin:pricing_changeset_change", args=[change_set.pk]), {"q": text})
    assert sorted(each.item.sku for each in page.context["preview"]["reviews"]) == ["a", "b", "c"]
    page = admin_client.get(reverse("admin:pricing_changeset_changelist"), {"q": text})
    assert list(page.context["cl"].result_list) == [change_set]


def test_accents_tell_names_apart_only_where_one_has_just_those():
    load(accounts=[{"code": "x", "name": "Côte"}, {"code": "y", "name": "Côté"}])
    meant = meant_by(["CÔTE", "côté", "cote", "X"], Account)
    assert [[each.code for each in found] for found in meant.values()] == [["x"], ["y"], ["x", "y"], ["x"]]


def test_no_search_is_left_to_the_database_s_own_idea_of_case():
    searching = [each for each in admin.site._registry.values() if each.search_fields]
    assert [each for each in searching if not isinstance(each, SearchingAdmin)] == []
    root = Path(__file__).parents[2]
    sources = (
        path
        for app in ("catalog", "contracts", "pricing", "pricing_site")
        for path in (root / app).rglob("*.py")
    )
    assert [path.name for path in sources if BY_CASE.search(path.read_text())] == []
