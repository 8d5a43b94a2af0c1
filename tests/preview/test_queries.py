import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from pricing.services.setup import load_setup
from tests.drafts import draft_of
from tests.preview.pages import read
from tests.queries import rows_given
from tests.shop import load, offers


def grow():
    skus = [f"A{n:03}" for n in range(300)]
    variants = [{"sku": f"{sku}-{n}", "parent": sku} for sku in ("VEST", *skus[:5]) for n in range(40)]
    lists = [f"more-{n}" for n in range(8)]
    load(
        categories=[{"code": f"kind-{n}", "parent": "safety"} for n in range(50)],
        products=[*({"sku": sku, "name": "vest", "category": "kind-1"} for sku in skus), *variants],
        customers=[{"username": f"buyer-{n}", "account": "account-a"} for n in range(100)],
        price_lists=[
            {"code": code, "offers": [row for sku in skus[:40] for row in offers("1-9:3", "20:2", sku=sku)]}
            for code in lists
        ],
        assignments=[{"store": "b2b", "lists": [{"list": code} for code in lists]}],
    )
    return skus[:30]


PAGES = ["/preview/", "/preview/product/", "/preview/checkout/", "/preview/compare/"]
BUSIEST = {
    "customer": "account:account-b",
    "market": "CA",
    "currency": "EUR",
    "category": "safety",
    "q": "vest",
    "all": 1,
    "b-customer": "account:account-a",
    "b-market": "CA",
    "b-store": "us",
}
SNAPSHOT = 3
"""Outside a test, the snapshot adds its start, its isolation level and its end."""


@pytest.fixture
def staff(sample_shop, client_with):
    client = client_with("pricing.view_offer", "pricing.view_cost", "pricing.change_offer")
    fill_cart(client, ["VEST", "BOLT"])
    return client


def fill_cart(client, skus):
    for sku in skus:
        client.post("/preview/cart/add/", {"sku": sku, "quantity": "10"})


def queries_of(client, query, pages=PAGES):
    """For each page, the SQL that it runs."""
    found = []
    for path in pages:
        own = {"sku": "VEST-S"} if path == "/preview/product/" else {}
        with CaptureQueriesContext(connection) as queries:
            assert "cannot be shown" not in read(client.get(path, query | own)).text
        found.append([each["sql"] for each in queries])
    return found


def test_no_page_takes_more_than_40_queries_however_large_the_shop(staff):
    of_offers = draft_of(offers("1-5:8", sku="VEST"), code="standard")
    [of_much] = load_setup(
        {
            "products": [{"sku": "VEST-NEW", "parent": "VEST"}],
            "rates": [{"base": "USD", "currency": "EUR", "rate": "0.5"}],
            "rules": [{"code": "less-5", "steps": [{"do": "nest", "rule": "list-price"}]}],
            "price_lists": [{"code": "standard", "offers": offers("1:4", sku="VEST")}],
        },
        draft=True,
    )
    sources = ({"draft": of_offers.pk}, {"draft": of_offers.pk, "list": "standard"}, {"draft": of_much.pk})

    def counts():
        asked = [{}, *(BUSIEST | source for source in sources)]
        return [len(own) for query in asked for own in queries_of(staff, query)]

    on_the_sample = counts()
    assert max(on_the_sample) <= 40 - SNAPSHOT
    fill_cart(staff, grow())
    assert all(large <= small for large, small in zip(counts(), on_the_sample, strict=True))


def test_a_page_of_the_past_reads_no_more_as_the_history_grows(staff):
    then = timezone.now().isoformat()

    def work():
        """For each page, the number of its queries and of the rows that they give."""
        pages = queries_of(staff, BUSIEST | {"at": then})
        pages += queries_of(staff, BUSIEST | {"b-at": then}, ["/preview/compare/"])
        return [(len(own), rows_given(own)) for own in pages]

    def change(number):
        code = f"other-{number}"
        load(
            products=[{"sku": "VEST", "name": f"Vest {number}"}, {"sku": code}],
            accounts=[{"code": code}, {"code": "account-b", "name": f"Account {number}"}],
            customers=[{"username": code, "account": code}],
            price_lists=[{"code": code, "offers": offers("1:5", sku=code)}],
        )

    change(0)
    *one_date, two_dates = before = work()
    assert max(count for count, _ in one_date) <= 45
    assert two_dates[0] <= 60  # It reads two versions of the shop.
    for number in range(1, 10):
        change(number)
    assert work() == before


@pytest.mark.skipif(connection.vendor != "sqlite", reason="Only SQLite counts its steps")
def test_a_list_of_the_past_does_not_search_the_history_again_for_each_product(db, visit):
    def steps_after_changing(numbers):
        load(products=[{"sku": f"P{number}", "name": "Changed"} for number in numbers])
        steps = []
        connection.connection.set_progress_handler(lambda: steps.append(1), 100)
        try:
            assert visit(at=then).texts(".card h2")[0] == "P0"
        finally:
            connection.connection.set_progress_handler(None, 0)
        return len(steps)

    load(products=[{"sku": f"P{number}"} for number in range(200)])
    then = timezone.now().isoformat()
    with_a_tenth = steps_after_changing(range(20))
    assert steps_after_changing(range(20, 200)) < 2.5 * with_a_tenth
