import pytest
from django.db import connection


@pytest.mark.skipif(connection.vendor != "postgresql", reason="Only PostgreSQL compiles queries")
def test_postgresql_compiles_no_query(db):
    with connection.cursor() as cursor:
        cursor.execute("SELECT setting, source FROM pg_settings WHERE name = 'jit'")
        assert cursor.fetchone() == ("off", "session")
