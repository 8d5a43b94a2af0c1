from typing import Any

from django.core.management.base import CommandError, CommandParser

from pricing.engine.health.findings import Severity
from pricing.management.base import PricingCommand, moment_or_now
from pricing.services.health.checking import check_prices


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
        findings = [found.as_json(at) for found in check_prices(at=at, **scope)]
        findings.sort(key=lambda finding: finding["severity"] != Severity.ERROR)
        if options["json"]:
            self.write_json(findings)
        else:
            lines = [f"{each['severity']} {each['kind']}: {each['message']}" for each in findings]
            self.stdout.write("\n".join(lines) or "No findings.")
        if errors := sum(finding["severity"] == Severity.ERROR for finding in findings):
            raise CommandError(f"{errors:,} of the findings would block a purchase.")
