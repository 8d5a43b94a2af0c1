"""Price rules, the constants that their formulas use, and the rules that contracts have."""

from django.db import models

from catalog.fields import CODE_LENGTH, Coded, ExactField
from catalog.models import Category, Product
from contracts.dates import show_period
from contracts.fields import Dated, validate_currency
from contracts.models import Account, Contract, Customer, CustomerGroup
from pricing.engine.rules.steps import ReferenceKind
from pricing.models.lists import FormulaOperand, PriceList


class Constant(FormulaOperand):
    """A named number for formulas, which may differ by currency."""

    value = ExactField(null=True, blank=True, help_text="For any currency that has no value of its own.")


class ConstantValue(models.Model):
    """A constant's value in one currency."""

    constant = models.ForeignKey(Constant, models.CASCADE, related_name="currency_values")
    currency = models.CharField(max_length=3, validators=[validate_currency])
    value = ExactField()

    class Meta:
        ordering = ["currency"]
        verbose_name = "value in one currency"
        verbose_name_plural = "values by currency"
        constraints = [
            models.UniqueConstraint(fields=["constant", "currency"], name="one_value_per_currency")
        ]

    def __str__(self) -> str:
        return f"{self.value} {self.currency}"


class Rule(Coded):
    """A price rule: the steps that work a price out."""

    steps = models.JSONField(
        default=list,
        editable=False,
        help_text="With codes as they were when saved. Use pricing.services.rules to read and write them.",
    )

    class Meta(Coded.Meta):
        verbose_name = "price rule"


class RuleReference(models.Model):
    """Ties a code in a rule's steps to its object, which can then be renamed but not deleted."""

    TARGETS = {
        ReferenceKind.LIST: ("price_list", "code"),
        ReferenceKind.CONSTANT: ("constant", "code"),
        ReferenceKind.RULE: ("nested_rule", "code"),
        ReferenceKind.CATEGORY: ("category", "code"),
        ReferenceKind.PRODUCT: ("product", "sku"),
        ReferenceKind.GROUP: ("group", "code"),
        ReferenceKind.ACCOUNT: ("account", "code"),
        ReferenceKind.CUSTOMER: ("customer", "username"),
    }
    """For each kind, the field that points at the object, and the object's field that names it."""

    rule = models.ForeignKey(Rule, models.CASCADE, related_name="references")
    kind = models.CharField(max_length=20)
    written_as = models.CharField(max_length=CODE_LENGTH)
    price_list = models.ForeignKey(PriceList, models.PROTECT, null=True, related_name="rule_references")
    constant = models.ForeignKey(Constant, models.PROTECT, null=True, related_name="rule_references")
    nested_rule = models.ForeignKey(Rule, models.PROTECT, null=True, related_name="rule_references")
    category = models.ForeignKey(Category, models.PROTECT, null=True, related_name="+")
    product = models.ForeignKey(Product, models.PROTECT, null=True, related_name="+")
    group = models.ForeignKey(CustomerGroup, models.PROTECT, null=True, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "use in a price rule"
        constraints = [models.UniqueConstraint(fields=["rule", "kind", "written_as"], name="one_reference")]

    def __str__(self) -> str:
        return str(self.rule)


class ContractRule(Dated):
    """A rule that a contract has for a period."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="dated_rules")
    rule = models.ForeignKey(Rule, models.PROTECT, related_name="contract_rules")

    class Meta(Dated.Meta):
        ordering = [models.F("valid_from").asc(nulls_first=True), "pk"]

    def __str__(self) -> str:
        return f"{self.rule} in {self.contract}, {show_period(self.period)}"
