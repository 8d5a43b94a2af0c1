"""The work that comes due by itself, which the worker asks for again and again."""

from datetime import datetime

from pricing import models
from pricing.services.changes.publishing import recalculate
from pricing.services.health.checking import refresh_findings


def keep_up(*, now: datetime) -> None:
    """Recalculate if the site's interval has passed, then refresh the findings if they are stale."""
    settings = models.PricingSettings.load()
    if settings.is_deferred and settings.next_run(now) <= now:
        recalculate(now=now)
    refresh_findings(now=now)
