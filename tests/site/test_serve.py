import os
import signal
import socket
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.processes import PATIENCE, wait_for
from tests.site.sites import complaint_of, family_of, own_site, serving


def workers(server):
    family = family_of(server).items()
    return [pid for pid, (parent, command) in family if parent == server.pid and command.endswith("worker")]


@pytest.mark.parametrize(
    ("send", "number", "status"),
    [(os.kill, signal.SIGTERM, 0), (os.killpg, signal.SIGINT, 0), (os.kill, signal.SIGKILL, -9)],
    ids=["terminated", "ctrl-c", "killed"],
)
def test_the_server_leaves_no_process_behind(transactional_db, send, number, status):
    with serving("serve", "--processes", 2) as server:
        server.wait_until(lambda: len(family_of(server)) == 7, "gunicorn's three and the worker's three")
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
