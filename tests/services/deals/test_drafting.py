from decimal import Decimal

import pytest

from contracts.audiences import Audience
from contracts.dates import read_moment
from contracts.models import Contract
from contracts.periods import Period
from pricing.engine.offers import Offer
from pricing.models import PriceList
from pricing.services.changes.applying import submit
from pricing.services.changes.undo import undo
from pricing.services.data.entries import DiscountEntry
from pricing.services.deals.drafting import Deal, draft_deals, new_contracts, read_deals
from pricing.services.errors import Refusal
from tests.deals import day, give_deal, pays
from tests.shop import load

MONTH = Period(read_moment(day(0)), read_moment(day(30), end=True))


def new_deals(*audiences, period=MONTH):
    """Deals of 10% off everything, with drills at 80."""
    return [
        Deal(
            each.model_copy(update={"discounts": [DiscountEntry(percent="10")]}),
            {"DRILL": [Offer(Decimal(80))]},
        )
        for each in new_contracts(list(map(Audience.parse, audiences)), period)
    ]


def test_many_deals_are_one_change_set_which_can_be_undone():
    change_set = draft_deals(new_deals("account:acme", "group:trade"), user=None)
    assert pays("DRILL") == "100.00"
    submit(change_set, user=None)
    for customer in ("ann", "bob"):
        assert [pays(sku, customer=customer) for sku in ("DRILL", "SAW")] == ["80.00", "45.00"]
        assert pays("DRILL", customer=customer, on=31) == "100.00"
    undo(change_set, user=None)
    assert pays("DRILL") == "100.00"
    assert not Contract.objects.exists()
    assert sorted(PriceList.objects.values_list("code", flat=True)) == ["costs", "standard"]


def test_a_new_deal_gets_a_code_that_no_contract_or_draft_has():
    year = Period(read_moment("2040-01-01"), None)
    draft_deals(new_deals("account:acme", period=year), user=None)
    [contract] = new_contracts([Audience("account", "acme")], year)
    assert (contract.code, contract.name) == ("acme-2040-2", "Acme 2040-2")


def test_a_deal_as_it_was_read_changes_nothing():
    give_deal()
    assert draft_deals(list(read_deals(["acme-deal"]).values()), user=None) is None


def test_net_prices_that_are_not_given_stay_and_an_empty_set_removes_them():
    give_deal()
    deal = read_deals(["acme-deal"])["acme-deal"]
    submit(draft_deals([Deal(deal.contract.model_copy(update={"name": "Acme"}))], user=None), user=None)
    assert pays("DRILL") == "80.00"
    submit(draft_deals([deal._replace(net_prices={})], user=None), user=None)
    assert pays("DRILL") == "95.00"


@pytest.mark.parametrize(
    "use",
    [
        {"contracts": [{"code": "other", "net_prices": "acme-deal-net"}]},
        {"assignments": [{"account": "bolton", "lists": [{"list": "acme-deal-net"}]}]},
        {"settings": {"cost_list": "acme-deal-net"}},
    ],
)
def test_a_list_that_something_else_uses_is_not_edited(use):
    give_deal()
    load(**use)
    deal = read_deals(["acme-deal"])["acme-deal"]
    assert draft_deals([deal], user=None) is None
    with pytest.raises(Refusal, match="used elsewhere too"):
        draft_deals([deal._replace(net_prices={})], user=None)


def test_what_could_not_be_applied_is_refused():
    [deal] = new_deals("account:acme")
    with pytest.raises(Refusal, match="given only once"):
        draft_deals([deal, deal], user=None)
    with pytest.raises(Refusal, match="There is no product “NOPE”"):
        draft_deals([deal._replace(net_prices={"NOPE": [Offer(Decimal(1))]})], user=None)
    with pytest.raises(Refusal, match="There is no account “nobody”"):
        draft_deals(new_deals("account:nobody"), user=None)
