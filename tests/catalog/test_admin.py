import pytest

from catalog.models import Category, Product, Unit
from contracts.models import Market
from tests.catalog.screens import address, edit
from tests.shop import load, offers

pytestmark = pytest.mark.django_db


def listed(client, model, query=""):
    return list(client.get(address(model, "changelist") + query).context["cl"].result_list)


def delete(client, record):
    return client.post(address(type(record), "delete", record.pk), {"post": "yes"})


@pytest.fixture
def tree():
    load(
        categories=[{"code": "tools"}, {"code": "bits", "parent": "tools"}, {"code": "cable"}],
        products=[{"sku": "BIT", "category": "bits"}, {"sku": "BIT-2", "parent": "BIT"}, {"sku": "A-BIT"}],
    )


def test_categories_stand_under_their_parents_and_count_all_below_them(admin_client, tree):
    assert [(each.code, each.total) for each in listed(admin_client, Category)] == [
        ("cable", 0),
        ("tools", 2),
        ("bits", 2),
    ]
    assert "tools › bits" in admin_client.get(address(Category, "changelist") + "?q=bits").text


def test_filtering_by_category_finds_what_is_under_it(admin_client, tree):
    query = f"?category__id__exact={Category.objects.get(code='tools').pk}"
    assert [each.sku for each in listed(admin_client, Product, query)] == ["BIT", "BIT-2"]


def test_a_search_puts_the_exact_sku_first(admin_client, tree):
    assert [each.sku for each in listed(admin_client, Product, "?q=bit")] == ["BIT", "A-BIT", "BIT-2"]


def test_an_empty_list_says_what_to_do(admin_client):
    page = admin_client.get(address(Product, "changelist")).text
    assert "No products yet" in page
    assert address(Product, "import") in page


@pytest.mark.parametrize("code", ["each", "kg"])
def test_a_built_in_unit_stays(admin_client, code):
    assert "is built in" in delete(admin_client, Unit.objects.get(code=code)).text
    chosen = {"action": "delete_selected", "_selected_action": Unit.objects.get(code=code).pk, "post": "yes"}
    assert "is built in" in admin_client.post(address(Unit, "changelist"), chosen).text
    assert Unit.objects.count() == 2


def test_what_is_unused_can_be_deleted(admin_client):
    load(units=[{"code": "m"}], products=[{"sku": "P", "units": ["each", "kg"]}])
    assert "Are you sure" in admin_client.get(address(Product, "delete", Product.objects.get().pk)).text
    assert delete(admin_client, Unit.objects.get(code="m")).status_code == 302
    assert delete(admin_client, Product.objects.get()).status_code == 302
    assert (Unit.objects.count(), Product.objects.count()) == (2, 0)


@pytest.mark.parametrize(("model", "key"), [(Unit, {"code": "m"}), (Market, {}), (Product, {})])
def test_a_delete_page_counts_the_offers_in_its_way(admin_client, django_assert_max_num_queries, model, key):
    load(
        units=[{"code": "m"}],
        markets=[{"code": "US"}],
        products=[{"sku": "P", "units": ["m"]}],
        price_lists=[{"code": "l", "offers": offers(*(f"{n}:5" for n in range(1, 61)), market="US")}],
    )
    with django_assert_max_num_queries(30):
        page = delete(admin_client, model.objects.get(**key)).text
    assert "Used by 60 offers" in page
    assert page.count("$5.00") == 3
    assert model.objects.filter(**key).exists()


def test_deleting_a_product_cannot_open_a_contract_to_the_whole_catalog(admin_client):
    load(products=[{"sku": "P"}], contracts=[{"code": "only-p", "include": {"skus": ["P"]}}])
    assert "only-p" in delete(admin_client, Product.objects.get()).text
    assert Product.objects.exists()


def test_a_product_keeps_a_unit_that_its_variant_has_prices_in(admin_client):
    load(
        products=[{"sku": "P", "units": ["each", "kg"]}, {"sku": "V", "parent": "P"}],
        price_lists=[{"code": "l", "offers": offers("1:5", sku="V", unit="kg")}],
    )
    product = Product.objects.get(sku="P")
    assert (
        "V has prices in “kg”"
        in edit(admin_client, product, {"unit_links-0-DELETE": "on", "name": "New"}).text
    )
    assert list(Product.objects.filter(sku="P").values_list("name", "other_units__code")) == [("P", "kg")]
    assert edit(admin_client, product, {"unit_links-0-DELETE": "on", "unit": "kg"}).status_code == 302
    assert list(Product.objects.filter(sku="P").values_list("unit", "other_units")) == [("kg", None)]


@pytest.fixture
def washers():
    washer = {"units": ["each", "box"], "unit_sizes": {"box": "100"}, "price_per": 100, "pool": "small"}
    load(units=[{"code": "box"}], products=[{"sku": "W", **washer}, {"sku": "W-8", "parent": "W"}])


def test_a_variant_shows_how_it_is_sold_with_what_it_inherits(admin_client, washers):
    terms = "each; box (1 box is 100 each); priced per 100; adds up in the pool “small”"
    assert admin_client.get(address(Product, "changelist")).text.count(terms) == 2
    assert terms in admin_client.get(address(Product, "change", Product.objects.get(sku="W-8").pk)).text


@pytest.mark.parametrize("sku", ["W", "W-8"])
def test_the_default_unit_is_not_one_of_the_others(admin_client, washers, sku):
    product = Product.objects.get(sku=sku)
    row = product.unit_links.count()
    added = {f"unit_links-{row}-unit": Unit.objects.get(code="each").pk, f"unit_links-{row}-size": "5"}
    page = edit(admin_client, product, {"unit_links-TOTAL_FORMS": row + 1, **added})
    assert "“each” is the default unit" in page.text
    assert product.unit_links.count() == row


def test_a_unit_with_a_size_cannot_become_the_default(admin_client, washers):
    assert (
        "“box” is the default unit" in edit(admin_client, Product.objects.get(sku="W"), {"unit": "box"}).text
    )
