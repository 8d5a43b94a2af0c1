from tests.api.calls import ok
from tests.api.test_imports import upload
from tests.imports.xml import catalogs
from tests.shop import price


def test_a_catalog_loads_once_its_price_type_is_chosen(merchandiser):
    both = catalogs.product(
        "P", catalogs.price(900, "net_list"), catalogs.price(800), order={"PRICE_QUANTITY": 10}
    )
    started = ok(upload(merchandiser, catalogs.bmecat(both, CURRENCY="USD"), replace="list"), 201)
    [question] = started["questions"]
    ok(
        merchandiser.post(
            f"imports/{started['id']}/answers", {"answers": [question["answers"][1]["options"]]}
        )
    )
    assert ok(merchandiser.post(f"imports/{started['id']}/confirm"))["status"] == "applied"
    assert price() == "80.00"
