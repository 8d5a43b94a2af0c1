"""The locks of a long import, held from another thread. A test that uses them must be transactional."""

import threading
from contextlib import contextmanager

from django.db import connection, transaction

from pricing.models import PriceList
from pricing.services.data.database import lock_list_code, lock_objects
from tests.processes import PATIENCE


@contextmanager
def import_under_way():
    """On SQLite nobody else can write meanwhile. On PostgreSQL, nobody can change a price."""
    is_held, may_end = threading.Event(), threading.Event()

    def hold():
        try:
            with transaction.atomic():
                lock_objects()
                for price_list in PriceList.objects.select_for_update(no_key=True):
                    lock_list_code(price_list.code)
                is_held.set()
                may_end.wait(PATIENCE * 2)
        finally:
            connection.close()

    thread = threading.Thread(target=hold)
    thread.start()
    try:
        assert is_held.wait(PATIENCE)
        yield
    finally:
        may_end.set()
        thread.join()
