import pytest

from pricing.models import Offer
from tests.api.calls import ok, refusal
from tests.shop import entered, load, offers, price


@pytest.fixture
def family(shop):
    load(
        categories=[{"code": "tools"}, {"code": "saws", "parent": "tools"}],
        products=[
            {"sku": "SAW", "category": "saws"},
            {"sku": "SAW/XL", "parent": "SAW"},
            {"sku": "ROPE", "units": ["kg"]},
        ],
        price_lists=[
            {
                "code": "m",
                "offers": [*offers("1:10", sku="SAW"), *offers("1:12", sku="SAW/XL", currency="EUR")],
            }
        ],
    )


def test_offers_come_in_pages_with_numbers_as_text(merchandiser):
    [first], [second] = merchandiser.pages("offers", limit=1, list="l")
    assert first == {
        "id": first["id"],
        "list": "l",
        "sku": "P",
        "price": "599",
        "currency": "USD",
        "unit": "each",
        "min_quantity": "1",
        "max_quantity": "99",
        "valid_from": None,
        "valid_until": None,
        "precedence": 0,
        "market": None,
        "audience": None,
    }
    assert ok(merchandiser.get(f"offers/{second['id']}"))["price"] == "499"


@pytest.mark.parametrize(
    ("query", "skus"),
    [
        ({"category": "tools"}, ["SAW", "SAW/XL"]),
        ({"sku": "SAW"}, ["SAW", "SAW/XL"]),
        ({"sku": "SAW/XL"}, ["SAW/XL"]),
        ({"list": "m", "currency": "USD"}, ["SAW"]),
        ({"when": "future"}, []),
    ],
)
def test_offers_are_filtered(family, merchandiser, query, skus):
    assert sorted(offer["sku"] for offer in ok(merchandiser.get("offers", **query))["items"]) == skus


def test_a_bad_filter_is_refused(merchandiser):
    assert refusal(merchandiser.get("offers", lst="l"), 422) == "lst: there is no such parameter"
    assert "when: " in refusal(merchandiser.get("offers", when="soon"), 422)
    assert "limit: " in refusal(merchandiser.get("offers", limit=1001), 422)
    assert refusal(merchandiser.get("offers", list="x"), 404) == "There is no price list “x”."
    assert "There is no offer" in refusal(merchandiser.get(f"offers/{10**30}"), 404)


def test_an_offer_that_was_read_can_be_saved_beside_a_new_one(family, merchandiser):
    first = ok(merchandiser.get("offers"))["items"][0]
    new = {"list": "l", "sku": "ROPE", "price": "2.5", "valid_until": "2090-06-30"}
    saved = ok(merchandiser.post("offers", {"offers": [first | {"price": "600"}, new], "reason": "Sync"}))
    assert entered() == ["1-99:600", "200:499"]
    assert saved["offers"][0] == first | {"price": "600"}
    assert (saved["offers"][1]["unit"], saved["offers"][1]["valid_until"]) == ("kg", "2090-06-30")
    assert saved["offers"][1]["id"] == Offer.objects.get(product__sku="ROPE").pk
    [change_set] = saved["change_sets"]
    told = [change_set[name] for name in ("status", "source", "author", "reason", "added", "changed")]
    assert told == ["applied", "api", "merchandiser", "Sync", 1, 1]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ('"price": -1', "negative"),
        ('"price": NaN', "finite"),
        ('"price": 1.00000000000000000001', "more than 9 decimals"),
        ('"price": 1e999999999', "digits"),
        ('"price": 1, "precedence": 99999999999999999999', "recedence"),
        ('"price": 1, "audience": "group:\\u0000"', "group"),
        ('"price": 1, "id": true', "offers[1].id"),
    ],
)
def test_one_bad_offer_saves_none(merchandiser, fault, message):
    offer = '"list": "l", "sku": "P"'
    body = f'{{"offers": [{{{offer}, "price": 1}}, {{{offer}, {fault}}}]}}'
    assert message in refusal(merchandiser.post("offers", body), 422)
    assert entered() == ["1-99:599", "200:499"]


def test_offers_are_deleted_by_id(merchandiser):
    first, second = Offer.objects.order_by("min_quantity").values_list("pk", flat=True)
    assert "no offer 0" in refusal(merchandiser.post("offers/delete", {"ids": [first, 0]}), 404)
    assert ok(merchandiser.post("offers/delete", {"ids": [first]}))["change_sets"][0]["removed"] == 1
    assert entered() == ["200:499"]
    ok(merchandiser.send("DELETE", f"offers/{second}"))
    assert entered() == []


def test_optimized_prices_are_cut_around_a_better_one(merchandiser):
    february = {"price": "100", "valid_from": "2090-02-01", "valid_until": "2090-02-28"}
    year = {"price": "200", "valid_from": "2090-01-01", "valid_until": "2090-12-31"}
    ok(merchandiser.send("PUT", "prices", {"list": "l", "sku": "P", "offers": [year, february]}))
    assert entered() == ["0:100", "0:200"]
    assert price(at="2090-02-10") == "100.00"
    pages = merchandiser.pages("prices", sku="P", limit=2)
    assert [len(page) for page in pages] == [2, 1]
    assert sorted((each["valid_from"], each["price"]) for page in pages for each in page) == [
        *(("2090-01-01", "200"), ("2090-02-01", "100"), ("2090-03-01", "200"))
    ]


def test_a_replacement_takes_no_offer_of_another_product(merchandiser):
    body = {"list": "l", "sku": "P", "offers": [{"sku": "Q", "price": "1"}]}
    assert "“Q” cannot be among" in refusal(merchandiser.send("PUT", "prices", body), 422)


def test_prices_are_searched_for_many_products_with_their_own_quantities(family, merchandiser):
    load(groups=[{"code": "trade"}])
    trade = {"list": "m", "sku": "SAW", "price": "9", "min_quantity": "1", "audience": "group:trade"}
    ok(merchandiser.post("offers", {"offers": [trade]}))

    def found(**search):
        products = [{"sku": "P", "quantity": "250"}, {"sku": "SAW"}, {"sku": "SAW/XL"}]
        body = {"products": products, "quantity": "1", "currencies": ["USD"], **search}
        return [each["price"] for each in ok(merchandiser.post("prices/search", body))["items"]]

    assert found() == ["499", "9"]
    assert found(per_audience=True) == ["499", "10", "9"]
    assert found(audiences=[""]) == ["499", "10"]
    assert found(list="l") == ["499"]


def test_findings_are_filtered_and_say_when_they_are_stale(merchandiser):
    page = ok(merchandiser.get("findings", kind="gap", list="l"))
    [gap] = page["items"]
    told = [gap[name] for name in ("kind", "sku", "min", "max", "from", "until", "list", "store")]
    assert told == ["gap", "P", "100", "199", None, None, "l", None]
    assert page["stale_since"]
    assert ok(merchandiser.get("findings", kind="overlap"))["items"] == []
