from pricing.models import PricingSettings
from tests.catalog.screens import address, submit
from tests.shop import load, offers, one_list, price


def test_the_settings_open_before_any_are_stored(admin_client):
    url = admin_client.get(address(PricingSettings, "changelist")).url
    assert submit(admin_client, url, {"combining": "lowest"}).status_code == 302
    assert PricingSettings.objects.get().combining == "lowest"
    assert admin_client.get(address(PricingSettings, "add")).status_code == 403
    assert admin_client.get(address(PricingSettings, "delete", 1)).status_code == 403


def test_going_back_to_immediate_publishes_what_waits(admin_client):
    one_list("1:10")
    submit(admin_client, address(PricingSettings, "change", 1), {"calculation": "deferred"})
    load(price_lists=[{"code": "l", "offers": offers("1:8")}])
    assert price() == "10.00"
    submit(admin_client, address(PricingSettings, "change", 1), {"calculation": "immediate"})
    assert price() == "8.00"


def test_the_settings_need_their_permission(client, make_staff):
    client.force_login(make_staff("nobody"))
    assert client.get(address(PricingSettings, "changelist")).status_code == 403
