"""Whatever is changed, its draft shows the shop that follows, and the past shows the shop before."""

import random

import pytest
from django.utils import timezone

from pricing.models import ChangeSet
from pricing.services.changes import applying
from pricing.services.changes.offers.publishing import recalculate
from tests.services.changes.random_changes import FIRST_SHOP, RandomChanges, codes
from tests.services.changes.test_properties import make
from tests.shop import load


@pytest.mark.parametrize("seed", range(2))
def test_a_draft_shows_what_follows_and_the_past_what_went_before(visit, download, monkeypatch, seed):
    def seen(shopper, **source):
        page = visit(**shopper, **source)
        return page.texts(".card"), page.texts(".tree"), download(**shopper, **source)[1]

    load(**FIRST_SHOP)
    chance, noted = random.Random(seed), []
    changes = RandomChanges(chance)
    kinds = [kind for kind in changes.kinds() if kind not in ("recalculation", "new_code")]
    chance.shuffle(kinds)
    for kind in ["unused_list", *kinds]:
        with monkeypatch.context() as patched:
            patched.setattr(applying, "needs_approval", lambda change_set: True)
            make(changes, kind)
        for draft in ChangeSet.objects.filter(status="pending"):
            shopper = {"store": "us", "all": 1, "currency": chance.choice(["USD", "EUR"])}
            shopper["customer"] = "" if kind == "deletion" else chance.choice(codes("customers"))
            promised = seen(shopper, draft=draft.pk)
            applying.apply(draft, user=None)
            recalculate(now=timezone.now())
            assert seen(shopper) == promised, kind
            noted.append((shopper, timezone.now(), promised))
    assert len({str(shown) for _, _, shown in noted}) > len(kinds) / 2
    for _ in range(3):
        make(changes, "new_code")
    for shopper, moment, shown in noted:
        assert seen(shopper, at=moment.isoformat()) == shown
