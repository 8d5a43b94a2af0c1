from io import StringIO

import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import User
from django.core.management import call_command

from catalog.models import Product
from pricing.models import Finding
from pricing.services.health.rechecks import stale_since
from tests.shop import load, one_list, table
from tests.site.sites import passwords_in


@pytest.fixture
def demo(transactional_db, settings, tmp_path):
    settings.DATA_DIR = tmp_path

    def run():
        output = StringIO()
        call_command("demo", "--no-serve", stdout=output, stderr=StringIO())
        return passwords_in(output.getvalue())

    return run


def test_the_sample_is_loaded_once_and_the_passwords_are_told_each_time(demo, tmp_path):
    passwords = demo()
    assert authenticate(username="admin", password=passwords["admin"]).is_superuser
    approver = authenticate(username="approver", password=passwords["approver"])
    assert approver.has_perm("pricing.approve_changeset")
    merchandiser = authenticate(username="merchandiser", password=passwords["merchandiser"])
    assert merchandiser.has_perm("contracts.add_contract")
    assert not merchandiser.has_perm("pricing.approve_changeset")
    assert authenticate(username="sales", password=passwords["sales"]).groups.get().name == "Sales"
    assert table("WS-5-60", store="b2b", customer="buyer-e") == ["1:12.90"]
    assert table("BOLT", store="b2b", customer="buyer-e")[0] == "1-5:8.80"
    assert (tmp_path / "demo_passwords.json").stat().st_mode & 0o777 == 0o600
    assert table("BOLT", store="us")[0].startswith("1-")
    assert Finding.objects.filter(kind="gap").exclude(store=None).exists()
    assert stale_since() is None

    load(products=[{"sku": "BOLT", "name": "Renamed"}])
    approver.set_password("my own")
    approver.save()
    again = demo()
    assert again["admin"] == passwords["admin"]
    assert again["approver"].startswith("(changed")
    assert Product.objects.get(sku="BOLT").name == "Renamed"


def test_a_site_in_use_gets_no_sample_and_no_user(demo):
    one_list("1:5")
    User.objects.create_user("owner")
    assert demo() == {}
    assert (Product.objects.count(), User.objects.count()) == (1, 1)
