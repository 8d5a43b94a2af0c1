from argparse import BooleanOptionalAction
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.management.base import CommandError, CommandParser

from pricing.engine.money import show_money
from pricing.engine.quantities import show_range
from pricing.management.base import PricingCommand, add_shopper_options, json_file, shopper_options
from pricing.services.errors import Refusal
from pricing.services.quoting import QuoteLine, quote


class Command(PricingCommand):
    help = "Price a quantity of a product, with its tier table and the reasons; or answer a JSON request."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("sku", nargs="?")
        parser.add_argument("quantity", nargs="?")
        parser.add_argument(
            "--request", metavar="FILE", help="a JSON request or a list of them; - for standard input"
        )
        add_shopper_options(parser)
        parser.add_argument("--unit")
        parser.add_argument("--json", action="store_true", help="print the answer as JSON")
        for name in ("tiers", "explain"):
            parser.add_argument(f"--{name}", action=BooleanOptionalAction, default=True)

    def handle(self, *args: Any, sku: str | None, quantity: str | None, **options: Any) -> None:
        if options["request"] and sku is None:
            asked = json_file(options["request"])
            self.write_json([quote(each) for each in asked] if isinstance(asked, list) else quote(asked))
            return
        if options["request"] or quantity is None:
            raise Refusal("Give either a SKU and a quantity, or --request FILE.")
        request = {**shopper_options(options), "tiers": options["tiers"], "explain": options["explain"]}
        answer = quote({**request, "lines": [{"sku": sku, "quantity": quantity, "unit": options["unit"]}]})
        [line] = answer["lines"]
        if options["json"]:
            self.write_json(answer)
            return
        self.stdout.write("\n".join(_readable(line, answer["currency"])))
        if line["error"]:
            raise CommandError(f"{line['error']}: {line['message']}")


def _money(amount: str | None, currency: str) -> str:
    return "no price" if amount is None else show_money(Decimal(amount), currency)


def _readable(line: QuoteLine, currency: str) -> Iterator[str]:
    ordered = " ".join(filter(None, [line["quantity"], line["unit"], "of", line["sku"]]))
    if line["error"]:
        yield f"{ordered}: no price"
    else:
        price, total = _money(line["unit_price"], currency), _money(line["total"], currency)
        yield f"{ordered} at {price}{' (converted)' if line['converted'] else ''}: {total}"
        if line["list_price"]:
            yield f"The list price is {_money(line['list_price'], currency)}."
    rows: list[Any] = [*(line["tiers"] or ()), *(line["gaps"] or ())]
    if rows:
        yield "\nTiers"
    for row in sorted(rows, key=lambda row: Decimal(row["min"])):
        quantities = show_range(Decimal(row["min"]), row["max"] and Decimal(row["max"]))
        yield f"  {quantities:<20} {_money(row.get('price'), currency)}"
    if line["hidden_breaks"]:
        yield f"  This store hides that the price also changes at {', '.join(line['hidden_breaks'])}."
    if line["explanation"]:
        yield from _reasons(line["explanation"])


def _reasons(why: dict[str, Any]) -> Iterator[str]:
    yield f"\nWhy this price\n  {why['summary']}"
    for contract in why["contracts"]:
        inherited = f", inherited from {contract['inherited_from']}" if contract["inherited_from"] else ""
        rule = f"rule {contract['rule']}{inherited}" if contract["rule"] else "no rule"
        yield f"  Contract {contract['contract']}: {rule}"
        for step in contract["steps"]:
            result = _money(step["price"], why["currency"])
            yield f"    {'  ' * step['depth']}{step['text']}: {result}. {step['note']}".rstrip()
    for story in why["lists"]:
        level = f" ({story['level']} level)" if story["level"] else ""
        yield f"  List {story['name']}{level}. {story['note']}".rstrip()
        for offer in story["offers"]:
            yield f"    {'won ' if offer['won'] else 'lost'}  {offer['text']}. {offer['reason']}".rstrip()
    yield from (f"  {line}" for line in (why["pooling"], *why["conversions"], why["rounding"]) if line)
