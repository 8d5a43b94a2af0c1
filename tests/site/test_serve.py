import os
import signal
import socket
from contextlib import closing
from http.client import HTTPConnection

import pytest
from django.utils import timezone

from pricing.models import ApiToken
from tests.api.calls import secret_for, user_in
from tests.processes import PATIENCE, wait_for
from tests.shop import load, one_list
from tests.site.sites import browser, complaint_of, family_of, own_site, serving

CART = {"lines": [{"sku": "P", "quantity": "1"}]}


def workers(server):
    family = family_of(server).items()
    return [pid for pid, (parent, command) in family if parent == server.pid and command.endswith("worker")]


def test_a_change_through_one_server_is_seen_by_the_next_quote_from_the_other(transactional_db):
    one_list("1:5")
    user = user_in("Merchandiser")
    options = ("serve", "--workers", 0)
    with serving(*options) as first, serving(*options) as second, browser() as session:
        session.headers.update({"Authorization": f"Bearer {secret_for(user)}", "Connection": "close"})

        def quoted(server):
            return session.post(f"{server.url}/api/v1/quotes", json=CART)

        assert {quoted(server).json()["total"] for server in (first, second) * 4} == {"5.00"}
        for amount, writer, reader in (("6.00", first, second), ("7.00", second, first)) * 3:
            change = {"list": "l", "sku": "P", "offers": [{"price": amount}]}
            assert session.put(f"{writer.url}/api/v1/prices", json=change).json()["status"] == "applied"
            assert quoted(reader).json()["total"] == amount

        load(price_lists=[{"code": "l", "active": False}])
        assert {quoted(server).json()["lines"][0]["error"] for server in (first, second)} == {"no_price"}
        ApiToken.objects.update(revoked_at=timezone.now())
        assert {quoted(server).status_code for server in (first, second)} == {401}


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.kill, signal.SIGTERM, 0), (os.killpg, signal.SIGINT, 0), (os.kill, signal.SIGKILL, -9)],
    ids=["terminated", "ctrl-c", "killed"],
)
def test_the_server_leaves_no_process_behind(transactional_db, send, number, status):
    with serving("serve", "--processes", 2) as server:
        server.wait_until(lambda: len(family_of(server)) == 6, "gunicorn's three and the worker's two")
        send(server.pid, number)
        assert server.wait() == status
        wait_for(lambda: not family_of(server), "every process to end")
        assert "Traceback" not in server.output


def test_a_worker_that_dies_is_replaced(transactional_db):
    with serving("serve", "--processes", 1) as server:
        [first] = workers(server)
        os.kill(first, signal.SIGKILL)
        server.wait_until(lambda: set(workers(server)) - {first}, "another worker")
        assert "The job worker ended with status -9" in server.output


def test_a_client_that_sends_far_too_much_still_gets_to_read_the_refusal(transactional_db):
    with serving("serve", "--processes", 1, "--workers", 0) as server:
        connection = HTTPConnection(server.url.removeprefix("http://"), timeout=PATIENCE)
        with closing(connection):
            connection.request("POST", "/api/v1/quotes", b" " * 20_000_000)
            assert connection.getresponse().status == 413


def test_a_port_in_use_is_named(transactional_db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in complaint_of("serve", "--port", port)


def test_a_database_that_is_not_migrated_is_named(db, tmp_path):
    assert "Run the command `migrate` first" in complaint_of("serve", "--port", 0, **own_site(tmp_path))
