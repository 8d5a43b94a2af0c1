from decimal import Decimal

import pytest
from django.utils import timezone

from contracts.dates import read_moment, write_moment
from contracts.models import Contract
from pricing.models import ChangeSet, PriceList
from pricing.services.changes.applying import submit
from pricing.services.changes.undo import undo
from pricing.services.deals.renewal import RenewalTerms, draft_renewals, plan_renewals, to_renew
from pricing.services.errors import Refusal
from tests.deals import day, give_deal, pays
from tests.shop import entered, load, offers
from tests.steps import COMBINED, adjust


def renew(*codes, percent="0", start=None):
    terms = RenewalTerms(start and read_moment(day(start)), percent=Decimal(percent))
    change_set = draft_renewals(codes or ["acme-deal"], terms, now=timezone.now(), user=None)
    submit(change_set, user=None)
    return change_set


def planned(code="acme-deal", **terms):
    return plan_renewals([code], RenewalTerms(**terms), now=timezone.now())[0]


def due():
    return list(to_renew(Contract.objects.all(), now=timezone.now()).values_list("code", flat=True))


def test_a_renewal_follows_on_with_raised_net_prices_and_the_old_deal_stays():
    give_deal()
    renew(percent="3")
    assert [pays("DRILL", on=on) for on in (30, 31, 100, 140)] == ["80.00", "82.40", "82.40", "100.00"]
    assert (pays("DRILL", 10, on=31), pays("BOLT", on=31), pays("SAW", on=31)) == ("77.25", "8.80", "47.50")
    assert entered("acme-deal-net", "DRILL") == ["0:80", "10:75"]


def test_a_raised_price_per_100_keeps_its_decimals():
    give_deal()
    load(price_lists=[{"code": "acme-deal-net", "offers": offers("0:0.42", sku="RIVET")}])
    renew(percent="3")
    assert pays("RIVET", on=31) == "0.4326"


def test_an_early_renewal_ends_the_old_deal_so_that_its_lower_prices_do_not_win():
    give_deal()
    change_set = renew(percent="10", start=10)
    assert [pays("DRILL", on=on) for on in (9, 10)] == ["80.00", "88.00"]
    undo(change_set, user=None)
    assert [pays("DRILL", on=on) for on in (30, 31)] == ["80.00", "100.00"]


def test_a_late_start_is_noted():
    give_deal(**{"from": "2040-01-01", "until": "2040-12-31"})
    notes = planned(start=read_moment("2041-02-01")).notes
    assert notes == ("Neither deal holds from 1 Jan 2041 until 31 Jan 2041.",)


@pytest.mark.parametrize(("ended", "starts"), [(-10, -9), (-300, 0)])
def test_a_deal_that_has_ended_is_followed_on_unless_its_renewal_would_be_over_too(ended, starts):
    give_deal(ends_in=ended)
    assert write_moment(planned().new.contract.valid_from) == day(starts)


def test_the_year_in_a_code_and_a_name_moves_on():
    give_deal("acme-2040", name="Acme 2040", **{"from": "2040-01-01", "until": "2040-12-31"})
    contract = planned("acme-2040").new.contract
    assert (contract.code, contract.name, contract.renews) == ("acme-2041", "Acme 2041", "acme-2040")


def test_rules_and_terms_that_ended_with_the_deal_go_on_and_a_past_season_does_not():
    load(rules=[{"code": "half", "steps": [COMBINED, adjust("-50")]}])
    discounts = [{"percent": "10", "until": day(30)}, {"sku": "SAW", "percent": "20", "until": day(5)}]
    give_deal(rules=[{"rule": "half", "until": day(30)}], discounts=discounts)
    load(price_lists=[{"code": "acme-deal-net", "offers": offers("0:30", sku="DRILL", valid_until=day(30))}])
    renew()
    assert (pays("SAW", on=31), pays("DRILL", on=31)) == ("22.50", "30.00")


@pytest.mark.parametrize(("percent", "lists", "price"), [("0", 3, "80.00"), ("5", 4, "84.00")])
def test_a_shared_list_is_copied_only_to_be_raised(percent, lists, price):
    give_deal()
    load(contracts=[{"code": "other", "accounts": ["bolton"], "net_prices": "acme-deal-net"}])
    renew(percent=percent)
    assert PriceList.objects.count() == lists
    assert (pays("DRILL", on=31), pays("DRILL", on=31, customer="bob")) == (price, "80.00")


def test_an_heir_follows_its_renewed_base():
    give_deal("base", accounts=[], groups=["trade"])
    give_deal(base="base", net_prices=None, discounts=[])
    assert "Its base, “base”, holds only until" in planned().notes[0]
    renew("acme-deal", "base", percent="5")
    assert pays("DRILL", on=31) == "84.00"


def test_the_renewal_of_guarded_net_prices_waits_for_approval_and_is_not_made_twice():
    give_deal()
    load(price_lists=[{"code": "acme-deal-net", "requires_approval": True}])
    assert renew(percent="-50").status == ChangeSet.Status.PENDING
    assert pays("DRILL", on=31) == "100.00"
    with pytest.raises(Refusal, match="Its renewal awaits approval"):
        renew()


def test_a_drafted_renewal_cannot_be_applied_after_another():
    give_deal()
    draft = draft_renewals(["acme-deal"], RenewalTerms(), now=timezone.now(), user=None)
    renew(percent="3")
    with pytest.raises(Refusal, match="has been renewed already"):
        submit(draft, user=None)
    assert pays("DRILL", on=31) == "82.40"


@pytest.mark.parametrize(
    ("fields", "terms", "obstacle"),
    [
        ({"until": None}, {}, "It has no end."),
        ({"active": False}, {}, "It is inactive."),
        ({"accounts": []}, {}, "It is for no account or group."),
        ({}, {"start": read_moment("2001-01-01")}, "The new deal must start after this one does"),
        ({}, {"end": read_moment("2001-01-01")}, "The new deal would end before it starts"),
    ],
)
def test_what_cannot_be_renewed_says_why(fields, terms, obstacle):
    give_deal(**fields)
    assert planned(**terms).obstacle.startswith(obstacle)


def test_a_deal_is_due_from_90_days_before_its_last_until_it_is_renewed():
    for days in (-1, 0, 90, 91):
        give_deal(f"in{days}", ends_in=days)
    assert due() == ["in0", "in90"]
    change_set = renew("in90")
    assert due() == ["in0"]
    with pytest.raises(Refusal, match="renewed already"):
        renew("in90")
    undo(change_set, user=None)
    assert due() == ["in0", "in90"]
