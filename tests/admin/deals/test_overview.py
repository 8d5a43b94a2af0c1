import pytest

from contracts.models import Account, Contract, CustomerGroup
from pricing.admin.pages import link, record_link
from tests.admin.reading import words
from tests.catalog.screens import address
from tests.deals import give_deal


def test_an_accounts_page_shows_its_deal_its_end_its_buyers_and_its_prices(client):
    give_deal()
    text = words(client.get(record_link(Account.objects.get(code="acme"))))
    assert "acme-deal Running Ends in 30 days" in text
    assert "2 discounts and 2 net prices." in text
    assert "Add a buyer ann" in text
    text = words(client.get(link("pricing:party-prices", audience="account:acme")))
    assert "Hammer drill DRILL $100.00 $80.00 for 1–9, $75.00 for 10 or more" in text
    assert "Hex bolt BOLT $10.00 $8.80" in text


def test_a_groups_deal_shows_on_its_page_and_on_its_accounts(client):
    give_deal(accounts=[], groups=["trade"])
    assert "Through the group Trade." in words(client.get(record_link(Account.objects.get(code="bolton"))))
    assert "Add a buyer bob" in words(client.get(record_link(CustomerGroup.objects.get())))
    assert "No deal yet." in words(client.get(record_link(Account.objects.get(code="acme"))))


def test_each_part_needs_its_own_permission(client, make_staff):
    contract = give_deal()
    client.force_login(make_staff("clerk", "contracts.view_account"))
    text = words(client.get(record_link(Account.objects.get(code="acme"))))
    assert not any(each in text for each in ("acme-deal", "Buyers"))
    assert client.get(link("pricing:party-prices", audience="account:acme")).status_code == 403
    client.force_login(make_staff("lawyer", "contracts.view_contract"))
    text = words(client.get(record_link(contract)))
    assert ("12% off" in text, "$80.00" in text, "the deal" in text) == (True, False, False)


def test_a_contracts_page_shows_its_terms_and_links_to_the_deal(client):
    contract = give_deal()
    response = client.get(record_link(contract))
    assert "12% off Nuts and bolts 5% off everything" in words(response)
    assert "DRILL net $75.00 for 10 or more" in words(response)
    assert link("pricing:deal", contract.pk) in response.text


@pytest.fixture
def _ending():
    for days in (-1, 30, 90, 91):
        give_deal(f"in{days}", ends_in=days)
    give_deal("open", until=None, renews="in90")


@pytest.mark.usefixtures("_ending")
def test_contracts_are_filtered_by_their_end(client):
    def found(ends):
        return [
            each.code
            for each in client.get(address(Contract, "changelist"), {"ends": ends}).context["cl"].result_list
        ]

    assert [found(ends) for ends in ("30", "90", "renew", "ended", "never")] == [
        ["in30"],
        ["in30", "in90"],
        ["in30"],
        ["in-1"],
        ["open"],
    ]


@pytest.mark.usefixtures("_ending")
def test_the_dashboard_shows_those_that_end_in_90_days_and_are_not_renewed(client):
    response = client.get(link("admin:index"))
    assert [each.contract.code for each in response.context["ending"]["first"]] == ["in30"]
    assert "(in 30 days) Acme Renew" in words(response)
