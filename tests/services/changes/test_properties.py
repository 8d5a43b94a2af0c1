"""Whatever is changed, the past can be asked for again, and undoing it all gives the first shop back."""

import random
from contextlib import suppress

import pytest
from django.utils import timezone

from pricing import models
from pricing.services.changes.offers.publishing import recalculate
from pricing.services.changes.undo import last_undoable, undo
from pricing.services.errors import Refusal
from pricing.services.setup import dump_setup
from tests.services.changes.random_changes import FIRST_SHOP, RandomChanges, answers, requests
from tests.shop import load

pytestmark = pytest.mark.django_db

TRIES = 30


def make(changes, kind):
    for _ in range(TRIES):
        with suppress(Refusal):
            return getattr(changes, kind)()
    raise AssertionError(f"The shop refused every {kind}.")


def without_the_uploaded_product(setup):
    """A product that a price upload created stays when the upload is undone."""
    return setup | {"products": [each for each in setup["products"] if each["sku"] != "IMPORTED"]}


@pytest.mark.parametrize("seed", range(4))
def test_the_past_is_quoted_again_and_undoing_everything_restores_the_first_shop(seed):
    [first_change] = load(**FIRST_SHOP)
    first_setup, noted = dump_setup(), []

    def note():
        asked = requests()
        noted.append((asked, answers(asked), timezone.now()))

    note()
    chance = random.Random(seed)
    changes = RandomChanges(chance)
    kinds = [*changes.kinds(), "new_code", "new_code", "deletion", "settings"]
    chance.shuffle(kinds)
    for kind in ["unused_list", *kinds]:
        make(changes, kind)
        note()
    assert len({str(answer) for _, answer, _ in noted}) > len(noted) / 3

    while (latest := last_undoable()) != first_change:
        undo(latest, user=None)
    recalculate(now=timezone.now())
    assert without_the_uploaded_product(dump_setup()) == first_setup
    assert not models.ChangeSet.objects.exclude(status="applied").exists()
    note()

    for asked, answer, moment in noted:
        assert answers(asked, as_of=moment) == answer
