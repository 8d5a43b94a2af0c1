"""The admin's home page. Each part is there only for those who may see it."""

from datetime import date, datetime
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone

from catalog.models import Product
from contracts.models import Contract
from pricing import models
from pricing.admin.deals.overview import ending_deals
from pricing.admin.findings.summary import dashboard_findings
from pricing.admin.pages import link, record_link, signed_in
from pricing.admin.webhooks.views import dashboard_webhooks
from pricing.services.changes.objects.wording import with_subjects
from pricing.services.reports.upcoming import (
    DAYS,
    MOST_COUNTED,
    Event,
    OfferCount,
    dated_events,
    offer_events,
)
from pricing.services.sight import hidden_from, rule_name, visible

EVENTS, CHANGE_SETS = 15, 6


class EventSentence(NamedTuple):
    """Something that starts or ends, in parts around a link: “120 offers in” “Standard” “start”."""

    day: date
    before: str
    name: str
    after: str
    url: str


def dashboard(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    user, now = signed_in(request), timezone.now()
    parts = {
        "first_steps": _first_steps(user),
        "webhooks": dashboard_webhooks(user),
        "blockers": dashboard_findings(user, now) if user.has_perm("pricing.view_finding") else None,
        "upcoming": _upcoming(user, now),
        "ending": ending_deals(user, now),
        "changes": _changes(user) if user.has_perm("pricing.view_changeset") else None,
    }
    return context | parts | {"title": "Dashboard"}


def _first_steps(user: User) -> dict[str, bool] | None:
    """What a new site has so far, until some price can reach a shopper."""
    if not user.has_perm("pricing.view_pricelist"):
        return None
    priced = models.Offer.objects.exists() or models.PriceList.objects.exclude(provider="").exists()
    assigned = models.AssignedList.objects.exists() or models.ContractRule.objects.exists()
    if priced and assigned:
        return None
    return {"priced": priced, "assigned": assigned, "is_empty": not (priced or Product.objects.exists())}


def _upcoming(user: User, now: datetime) -> dict[str, Any] | None:
    sources: list[tuple[str, QuerySet[Any]]] = [
        (
            "pricing.view_pricelist",
            visible(models.ScheduleWindow.objects.filter(price_list__active=True), user).select_related(
                "price_list"
            ),
        ),
        ("contracts.view_contract", Contract.objects.filter(active=True)),
        (
            "contracts.view_contract",
            models.ContractRule.objects.filter(contract__active=True)
            .exclude(contract__valid_until__lte=now)
            .select_related("contract", "rule"),
        ),
        ("pricing.view_rate", models.Rate.objects.all()),
    ]
    most = EVENTS + 1
    found = [dated_events(rows, now=now, most=most) for needed, rows in sources if user.has_perm(needed)]
    if user.has_perm("pricing.view_offer"):
        found.append(offer_events(now=now, most=most, without=hidden_from(user).lists))
    if not found:
        return None
    events = sorted((event for source in found for event in source), key=lambda event: event[:2])
    return {
        "days": DAYS,
        "lines": [_line(event, user) for event in events[:EVENTS]],
        "more": len(events) > EVENTS,
    }


def _line(event: Event, user: User) -> EventSentence:
    day, ends, subject = event
    verb = "ends" if ends else "starts"
    record: Model
    match subject:
        case OfferCount(price_list, count):
            many = f"Over {MOST_COUNTED:,}" if count > MOST_COUNTED else f"{count:,}"
            before, verb = ("1 offer in", verb) if count == 1 else (f"{many} offers in", verb[:-1])
            url = link(
                "admin:pricing_offer_changelist", list=price_list.code, when="current" if ends else "future"
            )
            return EventSentence(day, before, str(price_list), verb, url)
        case models.ScheduleWindow():
            before, record = "List", subject.price_list
        case models.ContractRule():
            name = rule_name(subject.rule.code, "", user) or f"Rule “{subject.rule}”"
            before, record = f"{name} of contract", subject.contract
        case _:
            before, record = "Contract" if isinstance(subject, Contract) else "Rate", subject
    return EventSentence(day, before, str(record), verb, record_link(record))


def _changes(user: User) -> dict[str, Any]:
    change_sets = with_subjects(
        visible(models.ChangeSet.objects.all(), user).select_related("author", "discarder").defer("creates")
    )
    rejected = Q(status=models.ChangeSet.Status.DISCARDED, rejected=True)
    reopened = Q(status=models.ChangeSet.Status.DRAFT, sent_at__isnull=False)
    own = Q(author=user) | Q(pk__in=models.ChangeSet.objects.filter(contributors=user).values("pk"))
    pending = change_sets.filter(status=models.ChangeSet.Status.PENDING)
    return {
        "rejected": change_sets.filter(rejected | reopened, own)[:CHANGE_SETS],
        "pending": pending.order_by("pk")[:CHANGE_SETS],
        "pending_count": pending.count(),
        "recent": change_sets.filter(applied_at__isnull=False).order_by("-applied_at")[:CHANGE_SETS],
    }
