"""The findings in brief: what each kind means, how many there are, and how current they are."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import User

from pricing import models
from pricing.admin.findings.links import FindingLinks
from pricing.engine.health.findings import FindingKind, Severity
from pricing.models.findings import KINDS
from pricing.services.costs import may_see_costs
from pricing.services.data.filters import not_over_at
from pricing.services.health.acceptance import IS_ACCEPTED, visible_findings
from pricing.services.health.rechecks import stale_since
from pricing.services.reports.blockers import KindCount, count_kinds, find_blockers
from pricing.services.reports.shopper_names import ShopperNames

PROBLEMS = 8
MEANINGS: dict[str, str] = {
    FindingKind.GAP: "Some quantities have no price. It is an error where a shopper meets it.",
    FindingKind.UNPRICED: "A product is on sale, but has no price for any quantity.",
    FindingKind.RULE_GAP: "For a time, a contract has no rule to work out its prices with.",
    FindingKind.OVERLAP: "Two offers in one list cover the same quantities.",
    FindingKind.NEVER_USED: "An offer is always beaten by another in its list.",
    FindingKind.PRICE_RISES: "Buying more costs more for each unit.",
    FindingKind.BELOW_COST: "A shopper pays less than the product costs you.",
    FindingKind.HIDDEN_BREAKS: "The store's tier table leaves out a quantity at which the price changes.",
    FindingKind.IGNORED_STEP: "A step of a rule does nothing, since a later step drops its result.",
    FindingKind.LOW_MARGIN: "A price covers the cost, but leaves less than the site's minimum margin.",
    FindingKind.FREE: "A rule or a discount takes a price down to zero.",
    FindingKind.ABOVE_PUBLIC: "A customer pays more than a guest of the same store.",
    FindingKind.CURRENCY_DIFFERS: "A list has no prices in a currency, so shoppers there go without it.",
    FindingKind.NEVER_WINS: "A list is assigned, but other lists or contracts always give the price.",
    FindingKind.DEAD_PATH: "A path of a rule is never taken, since earlier paths take all its cases.",
    FindingKind.UNUSED_AUDIENCE: "Offers are for a price code that no customer holds.",
    FindingKind.SCOPE_WIDENS: "When its base contract ends, a contract's terms spread to more products.",
    FindingKind.UNCHECKED: "Some prices could not be checked, so they may have faults of any kind.",
}


class KindLine(NamedTuple):
    severity: str
    kind: str
    findings: int
    label: str
    meaning: str


def kind_lines(counts: Iterable[KindCount]) -> list[KindLine]:
    return [KindLine(*each, KINDS[each.kind], MEANINGS[each.kind]) for each in counts]


def coverage(user: User) -> dict[str, Any]:
    """The context of pricing/findings/freshness.html: what the findings do not cover, for `user`."""
    settings = models.PricingSettings.load()
    return {
        "stale_since": stale_since(),
        "checked_at": settings.checked_at,
        "is_partial": models.Finding.objects.filter(
            severity=Severity.WARNING, kind=FindingKind.UNCHECKED
        ).exists(),
        "lacks_costs": settings.cost_list is None,
        "hides_costs": not may_see_costs(user),
    }


def dashboard_findings(user: User, now: datetime) -> dict[str, Any]:
    """The context of pricing/dashboard/blockers.html."""
    found = find_blockers(now=now, most=PROBLEMS)
    names = ShopperNames(each.audiences for each in found.problems)
    warnings = visible_findings(user).filter(not_over_at(now), ~IS_ACCEPTED, severity=Severity.WARNING)
    kinds = kind_lines(count_kinds(warnings))
    return {
        "found": found,
        "problems": [
            (each, FindingLinks(each.finding, user, now), names.some(each.audiences))
            for each in found.problems
        ],
        "warnings": kinds,
        "warning_count": sum(each.findings for each in kinds),
        "coverage": coverage(user),
    }
