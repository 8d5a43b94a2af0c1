"""A single list, a draft, and prices that wait: what is previewed in place of the live prices."""

import pytest
from django.utils import timezone

from pricing.services.changes.applying import apply
from pricing.services.changes.drafts import discard
from pricing.services.changes.offers.publishing import recalculate
from tests.drafts import draft_of
from tests.preview.pages import query_of, tiers
from tests.shop import load, offers

pytestmark = pytest.mark.usefixtures("gapped")

LIVE = ["1–99 $599.00", "100–199: no price", "200 or more $499.00"]


def test_a_list_is_previewed_alone_before_it_is_assigned(product, visit):
    load(price_lists=[{"code": "new", "name": "Next year", "active": False, "offers": offers("5:450")}])
    page = product(list="new", quantity=5)
    assert tiers(page) == ["1–4: no price", "5 or more $450.00"]
    assert "Previewing the list “Next year” alone." in page.one("#list-notice").text
    assert "$450.00 from list “Next year” alone." in page.one("#why").text
    assert "level" not in page.one("main").text
    assert query_of(page.href("Fix the gap"))["list"] == "new"
    assert tiers(visit(page.href("Leave this list"))) == LIVE


def test_a_list_in_another_currency_opens_in_that_currency(product):
    load(price_lists=[{"code": "euro", "offers": offers("1:450", currency="EUR")}])
    assert tiers(product(list="euro")) == ["1 or more €450.00"]
    assert tiers(product(list="euro", currency="USD")) == ["1 or more: no price"]


def test_a_draft_is_previewed_as_if_it_were_applied(product, visit):
    change_set = draft_of(offers("1-149:580", "200:499"))
    page = product(draft=change_set.pk)
    assert tiers(page) == ["1–149 $580.00", "150–199: no price", "200 or more $499.00"]
    assert f"Previewing change set {change_set.pk} as if it were applied" in page.one("#draft-notice").text
    assert "Fix the gap" not in page.text
    assert tiers(visit(page.href("Leave this draft"))) == LIVE


def test_a_draft_on_a_list_that_the_shopper_lacks_leads_to_that_list(product, visit):
    load(price_lists=[{"code": "new"}])
    page = product(draft=draft_of(offers("1:450"), code="new").pk)
    assert tiers(page) == LIVE
    assert tiers(product(**query_of(page.href("preview the list alone")))) == ["1 or more $450.00"]


def test_a_draft_that_cannot_be_shown_says_why(product):
    closed = draft_of(offers("1:450"))
    discard(closed)
    page = product(draft=closed.pk)
    assert (tiers(page), "is already discarded" in page.one("#draft-notice").text) == (LIVE, True)


def test_prices_that_wait_for_a_recalculation_are_announced(product, visit):
    load(settings={"calculation": "deferred"}, products=[{"sku": "Q"}])
    apply(draft_of(offers("1:450")), user=None)
    page = product()
    assert tiers(page) == LIVE
    assert "1 product here are waiting for a recalculation" in page.one("#waiting-notice").text
    assert len(visit().all("#waiting-notice")) == 1
    assert product("Q").all("#waiting-notice") == []
    recalculate(now=timezone.now())
    page = product()
    assert (tiers(page), page.all("#waiting-notice")) == (["1 or more $450.00"], [])
