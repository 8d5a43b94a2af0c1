"""Stored findings, and the marks that say they are out of date."""

from django.db import models

from catalog.fields import CODE_LENGTH, ExactField
from catalog.models import Product
from contracts.models import Contract, Store
from contracts.periods import Period
from pricing.engine.health.findings import FindingKind, Severity
from pricing.models.changes import ChangeSet
from pricing.models.lists import PriceList
from pricing.models.rules import Rule

KINDS = {
    FindingKind.GAP.value: "Missing range",
    FindingKind.UNPRICED.value: "No price",
    FindingKind.RULE_GAP.value: "No rule in force",
    FindingKind.OVERLAP.value: "Overlap",
    FindingKind.NEVER_USED.value: "Never used",
    FindingKind.PRICE_RISES.value: "Price rises",
    FindingKind.BELOW_COST.value: "Below cost",
    FindingKind.HIDDEN_BREAKS.value: "Hidden breaks",
    FindingKind.IGNORED_STEP.value: "Ignored step",
}


class Finding(models.Model):
    """A fault that a check found in a list, a rule, or a store and contract."""

    kind = models.CharField(max_length=20, choices=KINDS)
    severity = models.CharField(max_length=10, choices={level.value: level.title() for level in Severity})
    message = models.TextField()
    price_list = models.ForeignKey(
        PriceList, models.CASCADE, null=True, related_name="findings", db_index=False
    )
    store = models.ForeignKey(Store, models.CASCADE, null=True, related_name="findings")
    contract = models.ForeignKey(Contract, models.CASCADE, null=True, related_name="findings")
    rule = models.ForeignKey(Rule, models.CASCADE, null=True, related_name="findings")
    product = models.ForeignKey(Product, models.CASCADE, null=True, related_name="findings")
    min_quantity = ExactField(null=True)
    max_quantity = ExactField(null=True)
    valid_from = models.DateTimeField(
        "from", null=True, help_text="Blank if it held already when it was found."
    )
    valid_until = models.DateTimeField("until", null=True)
    currency = models.CharField(max_length=3, blank=True)
    unit = models.CharField(max_length=CODE_LENGTH, blank=True)
    market = models.CharField(max_length=CODE_LENGTH, blank=True)
    audience = models.CharField(
        max_length=2 * CODE_LENGTH + 1,
        blank=True,
        help_text="In a store, the first shopper found to meet it.",
    )

    class Meta:
        indexes = [
            models.Index(fields=["price_list", "product"], name="finding_list_product"),
            models.Index(fields=["severity", "id"], name="finding_severity"),
        ]

    def __str__(self) -> str:
        return self.message

    @property
    def period(self) -> Period:
        return Period(self.valid_from, self.valid_until)


class Recheck(models.Model):
    """Marks the stored findings as stale: for the products of a change set, or with none, all of them.

    Rows are only added and, once checked, deleted, so writers never wait for one another here.
    """

    change_set = models.ForeignKey(ChangeSet, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Recheck since {self.created_at}"
