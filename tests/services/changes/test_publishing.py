from datetime import timedelta

import pytest
from django.utils import timezone

from contracts.dates import write_moment
from pricing.services.changes.offers.publishing import recalculate, waiting_products
from pricing.services.jobs.upkeep import keep_up
from pricing.services.optimized import all_prices
from tests.shop import entered, line, load, offers, one_list, price

pytestmark = pytest.mark.django_db


class Highest:
    def optimize(self, offers, tier_mode):
        return [max(offers, key=lambda offer: offer.price)]


def set_offers(*own):
    load(price_lists=[{"code": "l", "offers": list(own)}])


def optimized():
    offers = sorted(
        (record.offer for record in all_prices(["P"])), key=lambda offer: offer.period.some_moment
    )
    return [(str(o.price), write_moment(o.valid_from), write_moment(o.valid_until, end=True)) for o in offers]


def test_what_cannot_win_is_dropped_but_stays_as_entered():
    one_list()
    load(groups=[{"code": "trade"}])
    set_offers(*offers("0:100", "0:100", "10:200"), *offers("0:200", audience="group:trade"))
    assert optimized() == [("100", None, None)]
    assert entered() == ["0:100", "0:100", "0:200", "10:200"]


def test_an_offer_is_cut_around_the_one_that_beats_it():
    one_list()
    year = offers("0:200", valid_from="2030-01-01", valid_until="2030-12-31")
    set_offers(*year, *offers("0:100", valid_from="2030-02-01", valid_until="2030-02-28"))
    assert optimized() == [
        ("200", "2030-01-01", "2030-01-31"),
        ("100", "2030-02-01", "2030-02-28"),
        ("200", "2030-03-01", "2030-12-31"),
    ]


@pytest.mark.parametrize(("second", "kept"), [("10:1", 2), ("11:1", 3)])
def test_several_offers_beat_one_only_if_they_leave_no_fraction_between_them(second, kept):
    one_list("0:9", "0-10:2", second)
    assert len(optimized()) == kept


def test_a_new_tier_mode_is_published():
    one_list("1:40", "100:400")
    load(price_lists=[{"code": "l", "tier_mode": "nearest"}])
    assert price(100) == "400.00"


@pytest.mark.parametrize(
    "publish",
    [
        lambda: recalculate(now=timezone.now()),
        lambda: load(settings={"calculation": "immediate"}),
        lambda: keep_up(now=timezone.now() + timedelta(minutes=16)),
    ],
    ids=["by hand", "by going back to immediate", "by the worker"],
)
def test_deferred_offers_and_tier_modes_wait_for_a_recalculation(publish):
    one_list("1:10", "5:12")
    load(settings={"calculation": "deferred"})
    load(price_lists=[{"code": "l", "tier_mode": "nearest", "offers": offers("1:8", "5:12")}])
    keep_up(now=timezone.now() + timedelta(minutes=14))
    assert (price(1), price(5), waiting_products()) == ("10.00", "10.00", 1)
    reasons = [offer["reason"] for offer in line(explain=True)["explanation"]["lists"][0]["offers"]]
    assert "awaits recalculation" in reasons[1]
    publish()
    assert (price(1), price(5), waiting_products()) == ("8.00", "12.00", 0)


def test_the_site_can_name_its_own_optimizer(settings):
    one_list("1:10", "1:12")
    settings.TIERBOOK_OPTIMIZER = f"{__name__}.Highest"
    assert recalculate(now=timezone.now(), everything=True) == 1
    assert price() == "12.00"
