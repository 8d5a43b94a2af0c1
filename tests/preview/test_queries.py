from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.drafts import draft_of
from tests.preview.pages import product_url, read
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


def test_no_page_takes_more_than_40_queries_however_large_the_shop(sample_shop, client_with):
    client = client_with("pricing.view_offer", "pricing.change_offer")
    draft = draft_of(offers("1-5:8", sku="VEST"), code="standard")
    busiest = {
        "customer": "account:account-b",
        "market": "CA",
        "currency": "EUR",
        "draft": draft.pk,
        "all": 1,
    }
    busiest |= {
        "category": "safety",
        "q": "vest",
        "b-customer": "account:account-a",
        "b-market": "CA",
        "b-store": "us",
    }
    paths = ["/preview/", product_url("VEST-S"), "/preview/checkout/", "/preview/compare/"]

    def counts(cart):
        for sku in cart:
            client.post("/preview/cart/add/", {"sku": sku, "quantity": "10"})
        found = []
        for query in ({}, busiest, busiest | {"list": "standard"}):
            for path in paths:
                with CaptureQueriesContext(connection) as queries:
                    assert "cannot be shown" not in read(client.get(path, query)).text
                found.append(len(queries))
        return found

    on_the_sample = counts(["VEST", "BOLT"])
    # Outside a test, the snapshot adds its start, its isolation level and its end.
    assert max(on_the_sample) <= 40 - 3
    assert all(large <= small for large, small in zip(counts(grow()), on_the_sample, strict=True))
