from datetime import UTC, datetime

from django.utils import timezone

from tests.feed import Reader


def test_an_offers_date_from_before_the_upgrade_is_in_the_feed(site, monkeypatch):
    """The helmet's price for one customer ends on 1 March 2090."""
    monkeypatch.setattr(timezone, "now", lambda: datetime(2090, 2, 27, tzinfo=UTC))
    reader = Reader()
    monkeypatch.setattr(timezone, "now", lambda: datetime(2090, 3, 2, tzinfo=UTC))
    assert reader.news() == ["HELMET HELMET-L HELMET-S for regular"]
