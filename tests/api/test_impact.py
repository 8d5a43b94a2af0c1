import pytest

from pricing.models import Job
from pricing.services.changes.applying import submit
from pricing.services.impact import comparison
from pricing.services.jobs.running import perform
from tests.api.calls import Caller, ok, refusal
from tests.drafts import draft_of
from tests.shop import load, offers


@pytest.fixture
def draft(shop):
    load(price_lists=[{"code": "costs", "offers": offers("1:450")}], settings={"cost_list": "costs"})
    return draft_of(offers("1:599", "200:399.2"))


def kinds(findings):
    return {finding["kind"] for finding in findings}


def test_a_drafts_effect(merchandiser, draft):
    effect = ok(merchandiser.get(f"change-sets/{draft.pk}/impact"))
    assert (effect["products_moved"], effect["products_gaining"], effect["largest_rise"]) == (1, 1, None)
    fall = {"sku": "P", "percent": "-20", "before": "499.00", "after": "399.20", "margin_after": "-12.7"}
    assert effect["largest_fall"].items() >= fall.items()
    assert (kinds(effect["opens"]), kinds(effect["closes"])) == ({"below_cost"}, {"gap"})


def test_it_tells_no_cost_to_someone_who_may_not_see_costs(make_staff, draft):
    caller = Caller(make_staff("reader", "pricing.view_changeset", "pricing.view_offer"))
    response = caller.get(f"change-sets/{draft.pk}/impact")
    assert (ok(response)["opens"], ok(response)["lowest_margins"]) == ([], [])
    assert [secret for secret in ('"450', "$450", "-12.7") if secret in response.text] == []


def test_a_large_one_gives_a_job_and_then_the_effect_even_once_applied(merchandiser, draft, monkeypatch):
    monkeypatch.setattr(comparison, "QUICK_TABLES", 0)
    path = f"change-sets/{draft.pk}/impact"
    job = ok(merchandiser.get(path), 202)
    assert ok(merchandiser.get(path), 202)["id"] == job["id"]
    perform(Job.objects.get())
    submit(draft, user=None)
    effect = ok(merchandiser.get(path))
    assert (effect["products_moved"], effect["outdated"]) == (1, None)


def test_one_that_was_applied_unseen_has_none(merchandiser, draft):
    submit(draft, user=None)
    assert "was not worked out" in refusal(merchandiser.get(f"change-sets/{draft.pk}/impact"), 409)
