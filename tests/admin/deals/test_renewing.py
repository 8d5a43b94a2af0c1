from contracts.models import Contract
from pricing.admin.pages import link
from pricing.models import ChangeSet
from tests.admin.reading import words
from tests.catalog.screens import address, values_in
from tests.deals import day, give_deal, pays
from tests.shop import load, offers


def opened(client, contract):
    return client.get(link("pricing:renew", contract=contract.pk))


def press(client, page, button="_renew", **typed):
    return client.post(link("pricing:renew"), values_in(page) | typed | {button: ""})


def test_the_ticked_contracts_are_renewed_in_one_change_set_and_the_rest_say_why_not(client):
    ticked = [
        give_deal(),
        give_deal("bolton-deal", "bolton", ends_in=60),
        give_deal("open", until=None, accounts=[]),
    ]
    action = {"action": "renew", "index": 0, "_selected_action": [each.pk for each in ticked]}
    page = client.post(address(Contract, "changelist"), action)
    assert "Left out It is for no account or group." in words(page)
    before = ChangeSet.objects.count()
    assert press(client, page, percent="2,5 %").status_code == 302
    assert ChangeSet.objects.count() == before + 1
    assert [pays("DRILL", on=on) for on in (30, 31)] == ["80.00", "82.00"]
    assert [pays("DRILL", on=on, customer="bob") for on in (60, 61)] == ["80.00", "82.00"]


def test_the_result_can_be_seen_first(client):
    page = press(client, opened(client, give_deal()), "show", percent="-10%")
    assert "DRILL: $67.50 for 10 or more (was $75.00)" in words(page)
    assert Contract.objects.count() == 1


def test_cutting_the_old_deal_short_is_shown_before_it_is_done(client):
    page = press(client, opened(client, give_deal()), valid_from=day(10), percent="10")
    assert "Nothing is renewed yet" in words(page)
    assert "so that they do not overlap" in words(page)
    press(client, page)
    assert pays("DRILL", on=10) == "88.00"


def test_a_deal_that_has_changed_since_is_shown_again(client):
    page = opened(client, give_deal())
    load(price_lists=[{"code": "acme-deal-net", "offers": offers("0:71", sku="DRILL")}])
    assert "DRILL: $71.00" in words(press(client, page))
    assert Contract.objects.count() == 1


def test_a_second_press_renews_nothing(client):
    page = opened(client, give_deal())
    press(client, page)
    assert "It has been renewed already" in words(press(client, page))
    assert Contract.objects.count() == 2


def test_bad_input_is_kept(client):
    page = press(client, opened(client, give_deal()), percent="-100%", valid_from="next year")
    assert "Prices cannot fall by 100% or more." in words(page)
    assert values_in(page)["valid_from"] == ["next year"]
    assert Contract.objects.count() == 1
