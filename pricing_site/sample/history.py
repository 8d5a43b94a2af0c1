"""Loading the sample shop with a past, so that there is an earlier price to look up."""

from copy import deepcopy
from datetime import datetime, timedelta

from django.utils import timezone

from pricing.models import ChangeSet
from pricing.services.setup import load_setup
from pricing_site.sample.shop import sample_setup

GRINDER = "GRINDER-125"
EARLIER_PRICES = {1: "82.00", 5: "75.00"}


def load_sample(*, now: datetime) -> None:
    """Load the shop as if it had opened a year ago, and had raised the grinder's price 30 days ago."""
    setup = sample_setup(timezone.localdate(now))
    standard = next(each for each in setup["price_lists"] if each["code"] == "standard")
    raised = deepcopy(standard)
    for offer in standard["offers"]:
        if offer["sku"] == GRINDER:
            offer["price"] = EARLIER_PRICES[offer["min_quantity"]]
    [opening] = load_setup(setup)
    _backdate(opening, now - timedelta(days=365), "The sample shop opens.")
    [increase] = load_setup({"price_lists": [raised]})
    _backdate(increase, now - timedelta(days=30), "The grinder's maker raised its prices.")


def _backdate(change_set: ChangeSet, moment: datetime, reason: str) -> None:
    ChangeSet.objects.filter(pk=change_set.pk).update(
        created_at=moment, applied_at=moment, published_at=moment, reason=reason
    )
    change_set.object_changes.update(applied_at=moment)
