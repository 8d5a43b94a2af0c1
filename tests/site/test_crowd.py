"""A real server, with an import under way and many more writers than threads."""

from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice

import pytest
from django.db import connection

from pricing.models import ChangeSet
from pricing_site.server.gunicorn import WRITERS, threads
from tests.api.calls import secret_for
from tests.locks import import_under_way
from tests.processes import PATIENCE
from tests.shop import entered, one_list
from tests.site.sites import browser, serving, sign_in

CROWD = 4 * threads


@pytest.fixture
def server(transactional_db, admin_user):
    """One process, whose writers wait for longer than any test does."""
    one_list("1:10")
    with serving("serve", "--processes", 1, "--workers", 0, TIERBOOK_WRITE_WAIT="600") as server:
        server.headers = {"Authorization": f"Bearer {secret_for(admin_user)}"}
        yield server


def post(server, path, body):
    with browser() as session:
        return session.post(
            f"{server.url}/api/v1/{path}", json=body, headers=server.headers, timeout=PATIENCE
        )


def add_tier(server, number):
    offer = {"list": "l", "sku": "P", "min_quantity": str(10 + number), "price": "9"}
    return post(server, "offers", {"offers": [offer]})


def arrive(server, number):
    with browser() as session:
        return sign_in(session, server.url, "admin", "password")


@pytest.mark.parametrize("write", [add_tier, arrive])
def test_readers_are_answered_while_some_writers_wait_and_the_rest_are_told(server, write):
    if write is arrive and connection.vendor != "sqlite":
        pytest.skip("On PostgreSQL, signing in waits for no import.")
    before = ChangeSet.objects.count()
    with browser() as reader, ThreadPoolExecutor(CROWD) as crowd:
        sign_in(reader, server.url, "admin", "password")
        with import_under_way():
            answers = as_completed([crowd.submit(write, server, n) for n in range(CROWD)], PATIENCE)
            told = [answer.result() for answer in islice(answers, CROWD - WRITERS)]
            assert {(each.status_code, each.headers["Retry-After"]) for each in told} == {(503, "5")}
            assert all("such as a large import" in each.text for each in told)

            for _ in range(20):
                quote = post(server, "quotes", {"lines": [{"sku": "P", "quantity": "50"}]})
                assert quote.json()["lines"][0]["unit_price"] == "10.00"
            for path in ("/healthz", "/admin/", "/admin/catalog/product/", "/api/v1/offers", "/api/v1/feed"):
                page = reader.get(server.url + path, headers=server.headers, timeout=PATIENCE)
                assert (page.status_code, page.history) == (200, [])
        assert [answer.result().status_code for answer in answers] == [200] * WRITERS
    saved = WRITERS if write is add_tier else 0
    assert (len(entered()), ChangeSet.objects.count()) == (1 + saved, before + saved)
    assert "Traceback" not in server.output
