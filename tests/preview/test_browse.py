import pytest

from pricing.preview import selection
from tests.drafts import draft_of
from tests.shop import load, offers, one_list

pytestmark = pytest.mark.django_db


@pytest.fixture(params=["few", "many"])
def catalog(db, request, monkeypatch):
    """A large catalog is read in another way than a small one, and must give the same pages."""
    if request.param == "many":
        monkeypatch.setattr(selection, "MOST_COUNTED", 0)
        monkeypatch.setattr(selection, "FEW_ROWS", 0)
    one_list()
    prices = [
        *offers("1-9:8", "20:6"),
        *offers("1:5", sku="VEST"),
        *offers("1:4", sku="VEST-S"),
        *offers("0:1", sku="VEST-XL", unit="kg"),
    ]
    load(
        categories=[{"code": "tools"}, {"code": "saws", "parent": "tools"}, {"code": "wear"}],
        products=[
            {"sku": "P", "name": "Bow saw", "category": "saws"},
            {"sku": "RASP", "category": "tools"},
            {"sku": "VEST", "name": "Vest", "category": "wear"},
            {"sku": "VEST-S", "name": "Vest, small", "parent": "VEST"},
            {"sku": "VEST-XL", "name": "Vest, huge", "parent": "VEST", "units": ["kg"]},
        ],
        price_lists=[{"code": "l", "offers": prices}],
    )


def test_cards_give_the_lowest_price_with_variants_under_their_parent(catalog, visit):
    assert visit().texts(".card") == [
        "P Bow saw from $6.00 each Save up to 25% Gap 1–9 $8.00 10–19 no price 20 or more $6.00",
        "RASP RASP No price",
        "VEST Vest from $4.00 each S from $4.00 XL from $1.00 per kg",
    ]


@pytest.mark.parametrize(
    ("query", "skus"),
    [
        ({"category": "tools"}, ["P", "RASP"]),
        ({"category": "saws"}, ["P"]),
        ({"category": "wear"}, ["VEST"]),
        ({"q": "SAW bow"}, ["P"]),
        ({"q": "bow\0"}, ["P"]),
        ({"q": "VEST-XL"}, ["VEST"]),
        ({"q": "ras", "category": "tools"}, ["RASP"]),
        ({"q": "ras", "category": "wear"}, []),
        ({"page": "last"}, ["P", "RASP", "VEST"]),
    ],
)
def test_a_category_or_a_search_narrows_the_products(catalog, visit, query, skus):
    assert visit(**query).texts(".card .sku") == skus


def test_a_list_or_a_draft_starts_on_its_own_products(catalog, visit):
    load(price_lists=[{"code": "new", "offers": offers("1:2", sku="VEST")}])
    for query in ({"list": "new"}, {"draft": draft_of(offers("1:2", sku="VEST")).pk}):
        page = visit(**query)
        assert (page.texts(".card .sku"), page.texts(".card-lines a")) == (["VEST"], ["S", "XL"])
        assert len(visit("/preview/" + page.href("Show the others too")).all(".card")) == 3


def test_a_search_shows_only_the_variants_that_match(catalog, visit):
    assert visit(q="huge").texts(".card-lines a") == ["XL"]


def test_a_large_tree_opens_only_along_the_path(catalog, visit):
    assert visit().texts(".tree a") == ["tools", "saws", "wear"]
    load(categories=[{"code": f"size-{n}", "parent": "wear"} for n in range(40)])
    assert visit().texts(".tree a") == ["tools", "wear"]
    page = visit(category="saws")
    assert page.texts(".tree a") == ["tools", "saws", "wear"]
    assert page.texts(".trail a") == ["Shop", "tools", "saws"]


def test_products_and_variants_are_paged(visit, product):
    variants = [{"sku": f"P00-{n:02}", "parent": "P00"} for n in range(30)]
    prices = offers("1:3", sku="P00")
    load(products=[*({"sku": f"P{n:02}"} for n in range(26)), *variants])
    load(price_lists=[{"code": "l", "offers": prices}], assignments=[{"lists": [{"list": "l"}]}])
    first = visit()
    assert (len(first.all(".card")), "26 products" in first.text) == (24, True)
    assert "There is no such page." in visit(page=3).text
    assert "30 variants in all; “from” covers the first 24" in first.text
    assert visit("/preview/" + first.href("Next")).texts(".card .sku") == ["P24", "P25"]
    assert product("P00", page=2).texts("#variants strong") == ["P00", "24", "25", "26", "27", "28", "29"]


def test_an_empty_page_says_what_to_do(visit):
    assert "Upload a price list" in visit().one(".tb-empty").text
    assert "Try fewer words" in visit(q="nothing").one(".tb-empty").text
    assert "There is no category “none”." in visit(category="none").text
