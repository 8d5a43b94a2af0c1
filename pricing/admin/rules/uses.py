"""Where a rule or a constant is used, as links."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.utils.html import format_html

from contracts.dates import show_period
from pricing import models
from pricing.admin.pages import link
from pricing.services.rules.review import uses_of

SHOWN = 10


def rule_uses(rules: QuerySet[models.Rule]) -> list[str]:
    uses = uses_of(rules)
    return [*_some(uses.contract_rules, _contract, "contracts"), *_some(uses.rules, _rule, "rules")]


def constant_uses(constants: QuerySet[models.Constant]) -> list[str]:
    return _some(models.Rule.objects.filter(references__constant__in=constants).distinct(), _rule, "rules")


def _some(rows: QuerySet[Any], show: Callable[[Any], str], plural: str) -> list[str]:
    lines = [show(row) for row in rows[:SHOWN]]
    rest = rows.count() - SHOWN if len(lines) == SHOWN else 0
    return [*lines, f"and {rest:,} more {plural}"] if rest else lines


def _contract(dated: models.ContractRule) -> str:
    address = link("admin:contracts_contract_change", dated.contract_id)
    when = f", {show_period(dated.period)}" if any(dated.period) else ""
    return format_html(
        '<span class="tb">Contract <a href="{}">{}</a>{}</span>', address, dated.contract, when
    )


def _rule(rule: models.Rule) -> str:
    address = link("admin:pricing_rule_change", rule.pk)
    return format_html('<span class="tb">Rule <a href="{}">{}</a></span>', address, rule)
