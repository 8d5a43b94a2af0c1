"""No form, file or route changes a row that bears on a price but through a change set."""

from fnmatch import fnmatch

import pytest
from django.db import transaction
from django.test import RequestFactory

from pricing.admin.rates.admin import RateAdmin
from pricing.models import ChangeSet, Offer, PricingSettings
from tests.api.calls import secret_for
from tests.asking import HeedlessClient
from tests.site.walk.doings import MOVE_NO_PRICE, OTHER_DOINGS, load_shop, model_doings
from tests.site.walk.expectations import EXPECTED
from tests.site.walk.ledger import Ledger
from tests.site.walk.test_walk import routes


class Audit:
    """Makes changes as a superuser, each from the same start, and notes the faults."""

    def __init__(self, user, approval):
        load_shop(approval)
        self.client = HeedlessClient(headers={"Authorization": f"Bearer {secret_for(user)}"})
        self.client.force_login(user)
        request = RequestFactory().get("/")
        request.user = user
        self.doings = [*model_doings(request), *((route, "", do) for route, do in OTHER_DOINGS.items())]
        self.everything_waits = approval == "everything"
        self.start, self.last = Ledger.read(), ChangeSet.objects.first().pk

    def faults(self, pattern="*"):
        chosen = ((route, what, do) for route, what, do in self.doings if fnmatch(route, pattern))
        return [
            f"{route} {what}".strip() + f": {fault}" for route, what, do in chosen for fault in self._try(do)
        ]

    @transaction.atomic
    def _try(self, do):
        do(self.client)
        end, made = Ledger.read(), ChangeSet.objects.filter(pk__gt=self.last)
        faults = [f"changes {model} with no change set" for model in end.unrecorded_since(self.start)]
        if not (end.changed_since(self.start) or (self.everything_waits and made.filter(status="pending"))):
            faults.append("changes nothing, so it proves nothing")
        if self.everything_waits and any(
            each.can_move_prices for each in made.filter(status="applied", approver=None)
        ):
            faults.append("does not wait for approval")
        transaction.set_rollback(True)
        return faults


@pytest.mark.parametrize("approval", PricingSettings.Approval.values)
def test_every_change_is_made_by_a_change_set(admin_user, approval):
    if faults := Audit(admin_user, approval).faults():
        pytest.fail("\n".join(faults))


def test_every_route_that_writes_is_tried(admin_user):
    """`test_walk` sees that each route has an expectation, and that none writes unless that says so."""
    writing = {route for route in routes() if any(case.writers for case in EXPECTED.get(route, ()))}
    tried = {route for route, _, _ in Audit(admin_user, "lists").doings}
    assert {
        route for route in writing - tried if not any(fnmatch(route, each) for each in MOVE_NO_PRICE)
    } == set()


def test_an_action_that_writes_directly_is_found_and_noticed(admin_user, monkeypatch):
    def double(pages, request, rates):
        rates.update(rate=1)

    monkeypatch.setattr(RateAdmin, "actions", [double])
    assert Audit(admin_user, "lists").faults("admin:pricing_rate_changelist") == [
        "admin:pricing_rate_changelist double: changes Rate with no change set"
    ]


def test_a_direct_write_beside_a_change_set_is_noticed(admin_user, monkeypatch):
    monkeypatch.setattr(RateAdmin, "message_user", lambda *arguments: Offer.objects.update(price=1))
    assert Audit(admin_user, "lists").faults("admin:pricing_rate_change") == [
        "admin:pricing_rate_change: changes Offer with no change set"
    ]


def test_a_form_that_saves_nothing_is_noticed(admin_user, monkeypatch):
    monkeypatch.setattr(RateAdmin, "save_model", lambda *arguments: None)
    assert Audit(admin_user, "lists").faults("admin:pricing_rate_change") == [
        "admin:pricing_rate_change: changes nothing, so it proves nothing"
    ]
