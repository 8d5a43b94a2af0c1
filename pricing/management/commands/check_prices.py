from datetime import datetime
from typing import Any

from django.core.management.base import CommandError, CommandParser

from catalog.numbers import plain
from contracts.audiences import show_audience
from contracts.dates import show_period, write_moment
from contracts.periods import Period
from pricing.engine.health.findings import Severity
from pricing.management.base import PricingCommand, moment_or_now
from pricing.services.health.checking import check_prices
from pricing.services.health.findings import PlacedFinding


class Command(PricingCommand):
    help = "Find gaps and other faults in every list, rule, store and contract, or in the one named."

    def add_arguments(self, parser: CommandParser) -> None:
        scope = parser.add_mutually_exclusive_group()
        scope.add_argument("--list", dest="price_list", metavar="CODE")
        scope.add_argument("--store", metavar="CODE")
        scope.add_argument("--contract", metavar="CODE")
        parser.add_argument(
            "--at", metavar="TIME", help="check from this date or time on; by default from now"
        )
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        at = moment_or_now(options["at"], "--at")
        scope = {name: options[name] for name in ("price_list", "store", "contract")}
        findings = [_as_json(found, at) for found in check_prices(at=at, **scope)]
        findings.sort(key=lambda finding: finding["severity"] != Severity.ERROR)
        if options["json"]:
            self.write_json(findings)
        else:
            lines = [f"{each['severity']} {each['kind']}: {each['message']}" for each in findings]
            self.stdout.write("\n".join(lines) or "No findings.")
        if errors := sum(finding["severity"] == Severity.ERROR for finding in findings):
            raise CommandError(f"{errors:,} of the findings would block a purchase.")


def _as_json(found: PlacedFinding, at: datetime) -> dict[str, Any]:
    finding = found.finding
    period = Period(None if finding.period.start == at else finding.period.start, finding.period.end)
    place = {name.removeprefix("price_"): ref.code for name, ref in found.place._asdict().items() if ref}
    context = [
        *(f"{name} {code}" for name, code in place.items()),
        finding.currency,
        finding.market and f"market {finding.market}",
        finding.audience and show_audience(finding.audience),
        show_period(period) if any(period) else "",
    ]
    subject = f"{finding.sku}: " if finding.sku else ""
    return {
        "kind": finding.kind,
        "severity": finding.severity,
        "message": f"{subject}{finding.message} ({', '.join(filter(None, context))})",
        "sku": finding.sku or None,
        "min": None if finding.min is None else plain(finding.min),
        "max": None if finding.max is None else plain(finding.max),
        "from": write_moment(period.start),
        "until": write_moment(period.end, end=True),
        **{name: getattr(finding, name) or None for name in ("currency", "unit", "market", "audience")},
        **place,
    }
