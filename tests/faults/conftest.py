import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from tests.faults.big_list import MIDWAY, import_file, price_file
from tests.faults.gate import Gate
from tests.shop import load


@pytest.fixture
def big_list(transactional_db):
    """The system's list `l`, with every product at 10."""
    load(stores=[{"code": "us"}], price_lists=[{"code": "l"}], assignments=[{"lists": [{"list": "l"}]}])
    import_file(price_file(10))


@pytest.fixture
def gate(tmp_path):
    return Gate(tmp_path, MIDWAY)


@pytest.fixture
def import_command(tmp_path):
    """The arguments of a command that imports this content."""

    def arguments(content, name="prices.csv"):
        (tmp_path / name).write_bytes(content)
        return "import_prices", tmp_path / name, "--list", "l", "--create-products"

    return arguments


@pytest.fixture
def threads():
    """`threads(work)` does it on a connection of its own, and gives its future and a test of its waiting."""

    def start(work):
        began, backend = threading.Event(), []

        def note(execute, sql, *rest):
            if sql.startswith("BEGIN IMMEDIATE"):
                began.set()
            return execute(sql, *rest)

        def run():
            try:
                if connection.vendor == "postgresql":
                    connection.ensure_connection()
                    backend.append(connection.connection.info.backend_pid)
                with connection.execute_wrapper(note):
                    return work()
            finally:
                connection.close()

        def waits_or_is_done():
            if not backend:
                return began.is_set() or future.done()
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_blocking_pids(%s)", backend)
                return cursor.fetchone()[0] or future.done()

        future = pool.submit(run)
        return future, waits_or_is_done

    with ThreadPoolExecutor(8) as pool:
        yield start
