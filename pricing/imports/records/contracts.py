"""A contract's dated rules as a column of its file."""

import re
from functools import cached_property
from typing import Any

from catalog.resources.columns import CodeIndex, SetColumn, SetItems
from contracts.dates import read_moment, write_moment
from contracts.periods import Period
from contracts.resources import ContractResource
from pricing.engine.contracts import DatedRule
from pricing.engine.rules.validation import Rules
from pricing.models import ContractRule, Rule
from pricing.services.data.shop import load_rules
from pricing.services.rules.storage import contract_rule_faults

_DATED_RULE = re.compile(r"(.+?)(?:\s+from\s+(\d.*?))?(?:\s+until\s+(\d.*?))?$", re.IGNORECASE | re.DOTALL)


class DatedRules(SetColumn):
    """The column whose cells read “summer until 2030-08-31; standard from 2030-09-01”."""

    table = ContractRule
    owner = "contract_id"
    stored_in = ("rule_id", "valid_from", "valid_until")

    def __init__(self) -> None:
        hint = "Rule codes, with any dates: summer until 2030-08-31; standard from 2030-09-01."
        super().__init__("dated_rules", "rule", "price rule", "price rules", hint=hint)
        self.codes = CodeIndex(Rule)

    @cached_property
    def rules(self) -> Rules:
        return load_rules()

    def read(self, cell: str, current: SetItems) -> SetItems:
        items = super().read(cell, current)
        dated = sorted((DatedRule(self.codes.code_of(pk), Period(*ends)) for pk, *ends in items), key=str)
        if faults := contract_rule_faults(dated, self.rules):
            raise ValueError(" ".join(faults))
        return items

    def read_item(self, text: str) -> tuple[Any, ...]:
        code, start, end = next(_DATED_RULE.finditer(text)).groups()
        period = Period(read_moment(start), read_moment(end, end=True))
        if period.is_empty:
            raise ValueError(f"In “{text}”, the end must come after the start.")
        return self.codes.find(code), *period

    def write_item(self, item: tuple[Any, ...]) -> str:
        pk, start, end = item
        since = f" from {write_moment(start)}" if start else ""
        until = f" until {write_moment(end, end=True)}" if end else ""
        return f"{self.codes.code_of(pk)}{since}{until}"


class ContractWithRulesResource(ContractResource):
    rules = DatedRules()
