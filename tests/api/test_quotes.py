import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pricing.api.quotes import Quote
from pricing.services.quoting import quote
from tests.api.calls import Caller, ok, refusal, user_in
from tests.shop import load


def cart(*quantities, **request):
    return {**request, "lines": [{"sku": "P", "quantity": quantity} for quantity in quantities]}


def test_the_answer_is_the_services_own(storefront):
    request = cart("5", "150", "many", tiers=True)
    answer = ok(storefront.post("quotes", request))
    assert answer == quote(request)
    assert [line["total"] or line["error"] for line in answer["lines"]] == [
        *("2995.00", "quantity_gap", "bad_quantity")
    ]
    assert answer["lines"][0]["gaps"] == [{"min": "100", "max": "199"}]


def test_a_list_of_requests_gives_a_list_of_answers(storefront):
    answers = ok(storefront.post("quotes", [cart("1"), cart("200")]))
    assert [answer["total"] for answer in answers] == ["599.00", "99800.00"]


def test_a_json_number_is_read_exactly(storefront):
    body = '{"lines": [{"sku": "P", "quantity": 2.00000000000000000001}, {"sku": "P", "quantity": 2}]}'
    almost, whole = ok(storefront.post("quotes", body))["lines"]
    assert (almost["quantity"], almost["error"]) == ("2.00000000000000000001", "bad_quantity")
    assert (whole["quantity"], whole["total"]) == ("2", "1198.00")


@pytest.mark.parametrize("quantity", ["1e999999999", "1e-999999999", "NaN", "-Infinity", '"\\u0000"'])
def test_an_absurd_quantity_fails_only_its_line(storefront, quantity):
    answer = ok(storefront.post("quotes", f'{{"lines": [{{"sku": "P", "quantity": {quantity}}}]}}'))
    assert answer["lines"][0]["error"] == "bad_quantity"


def test_an_explanation_fits_the_schema(sample_shop):
    request = {"store": "us", "explain": True, "tiers": True, "lines": [{"sku": "BOLT", "quantity": "12"}]}
    answer = ok(Caller(user_in("Viewer")).post("quotes", request))
    assert answer["lines"][0]["explanation"]["lists"]
    assert Quote.model_validate(answer).model_dump(mode="json") == answer


@pytest.mark.parametrize("body", [cart("1", explain=True), [cart("1"), cart("1", explain="yes")]])
def test_only_those_who_may_view_prices_get_an_explanation(storefront, make_staff, body):
    assert "only ask for quotes" in refusal(storefront.post("quotes", body), 403)
    assert "pricing.view_offer" in refusal(Caller(make_staff("none")).post("quotes", body), 403)


@pytest.mark.parametrize(
    ("body", "status", "message"),
    [
        ("{", 400, "This is not valid JSON"),
        ("[" * 100_000, 400, "This is not valid JSON"),
        ("", 422, "body: this is required"),
        ({"lines": [{"sku": "P"}]}, 422, "lines[0].quantity: this is required"),
        ([cart("1"), cart("1", costumer="a")], 422, "[1].costumer: there is no such field"),
        ('{"lines": [], "\\ud800": 1}', 422, "string"),
        (cart("1", at="soon"), 422, "at: "),
        (cart("1", store="mars"), 422, "There is no store “mars”."),
        ([cart("1"), cart("1", customer="x")], 422, "[1]: There is no customer “x”."),
        (cart(*["1"] * 5001), 422, "5,001 lines, and the limit is 5,000"),
        ([cart(*["1"] * 2501)] * 2, 422, "5,002 lines"),
        ([cart()] * 101, 422, "101 requests, and the limit is 100"),
        (cart("1", store="x" * 2**21), 413, "limit of 2 MB"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_refusal_names_its_cause(storefront, body, status, message):
    assert message in refusal(storefront.post("quotes", body), status)


def test_quoting_writes_nothing_and_its_queries_do_not_grow_with_the_cart(storefront):
    load(products=[{"sku": f"P{number}"} for number in range(1000)])
    counts = []
    for size in (1, 1000):
        lines = [{"sku": f"P{number}", "quantity": "1"} for number in range(size)]
        with CaptureQueriesContext(connection) as direct:
            quote({"lines": lines})
        with CaptureQueriesContext(connection) as queries:
            assert len(ok(storefront.post("quotes", {"lines": lines}))["lines"]) == size
        assert {query["sql"].split()[0] for query in queries} <= {"SELECT", "WITH"}
        assert len(queries) == len(direct) + 1
        counts.append(len(queries))
    assert counts[0] == counts[1]
