"""The move from SQLite to PostgreSQL, as docs/deployment.md describes it."""

import json
from decimal import Decimal
from io import StringIO

import pytest
from django.conf import global_settings
from django.contrib.auth import authenticate
from django.core.management import CommandError, call_command
from django.db import connection

from pricing.models import ChangeSet, Offer
from pricing.services.setup import dump_setup
from tests.shop import entered, load, price
from tests.site.sites import output_of, own_site, passwords_in

LAST_DAY_ON_SQLITE = """
from decimal import Decimal
from django.contrib.auth.models import User
from django.utils import timezone
from pricing.engine.offers import Offer
from pricing.services.optimized import replace_prices
offer = Offer(Decimal("123456.123456789"), Decimal(1), None, "USD", "each", timezone.now())
admin = User.objects.get(username="admin")
replace_prices(price_list="standard", sku="COMPRESSOR", offers=[offer], user=admin)
"""


def copy(folder):
    call_command("copy_from_sqlite", folder / "tierbook.sqlite3", stdout=StringIO(), stderr=StringIO())


@pytest.mark.skipif(connection.vendor != "postgresql", reason="It needs PostgreSQL to copy into.")
def test_prices_history_and_users_move(transactional_db, tmp_path, settings):
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    old = own_site(tmp_path, TIERBOOK_TIME_ZONE="America/New_York")
    passwords = passwords_in(output_of("demo", "--no-serve", **old))
    output_of("shell", "-c", LAST_DAY_ON_SQLITE, **old)
    copy(tmp_path)

    assert dump_setup() == json.loads(output_of("dump_setup", **old))
    assert Offer.objects.filter(price=Decimal("123456.123456789")).count() == 1
    approver = authenticate(username="approver", password=passwords["approver"])
    assert approver.has_perm("pricing.approve_changeset")
    assert not approver.has_perm("pricing.change_offer")
    assert ChangeSet.objects.first().author.username == "admin"

    call_command("undo_changes", "--last", stdout=StringIO())
    assert entered("standard", "COMPRESSOR") == ["1-99:599", "200:499"]
    assert price("150", "COMPRESSOR", store="us") == "quantity_gap"
    load(products=[{"sku": "NEW"}])
    with pytest.raises(CommandError, match="not empty"):
        copy(tmp_path)


def test_a_wrong_source_or_target_is_refused(db, tmp_path):
    (tmp_path / "tierbook.sqlite3").write_text("Not a database at all.")
    message = "not a Tierbook database" if connection.vendor == "postgresql" else "Set DATABASE_URL"
    with pytest.raises(CommandError, match=message):
        copy(tmp_path)
