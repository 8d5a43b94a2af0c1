"""Stored findings, and the marks that say they are out of date."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

from django.db import models
from django.db.models import Q

from catalog.fields import CODE_LENGTH, ExactField
from catalog.models import Product
from contracts.models import Contract, Store
from contracts.periods import Period
from pricing.engine.health.findings import FindingKind, Severity, digest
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
    FindingKind.LOW_MARGIN.value: "Low margin",
    FindingKind.FREE.value: "Price is zero",
    FindingKind.ABOVE_PUBLIC.value: "Above the public price",
    FindingKind.CURRENCY_DIFFERS.value: "List lacks a currency",
    FindingKind.NEVER_WINS.value: "List never wins",
    FindingKind.DEAD_PATH.value: "Path never taken",
    FindingKind.UNUSED_AUDIENCE.value: "Unused price code",
    FindingKind.SCOPE_WIDENS.value: "Terms spread",
    FindingKind.UNCHECKED.value: "Not checked",
}


class ShopperSet(models.Model):
    """The shoppers who meet a finding, with their stores and contracts. Findings may share one.

    It is one row however many they are: a row for each finding and account would grow with their product.
    """

    NAMED = 20

    digest = models.CharField(max_length=32, unique=True)
    count = models.PositiveIntegerField()
    audiences = models.JSONField(help_text="Such as account:acme. Blank stands for guests.")
    named = models.JSONField(help_text="The first few audiences.")
    stores = models.TextField(help_text="Their ids, each between commas.")
    contracts = models.TextField(help_text="Their ids, each between commas.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.count} shoppers"

    @classmethod
    def of(cls, audiences: Sequence[str], store_ids: Iterable[int], contract_ids: Iterable[int]) -> Self:
        """An unsaved set."""
        stores, contracts = (",".join(["", *map(str, ids), ""]) for ids in (store_ids, contract_ids))
        return cls(
            digest=digest(stores, contracts, *audiences),
            count=len(audiences),
            audiences=list(audiences),
            named=list(audiences[: cls.NAMED]),
            stores=stores,
            contracts=contracts,
        )

    @property
    def store_ids(self) -> list[int]:
        return [int(pk) for pk in self.stores.split(",") if pk]

    @property
    def contract_ids(self) -> list[int]:
        return [int(pk) for pk in self.contracts.split(",") if pk]


class FindingQuerySet(models.QuerySet["Finding"]):
    def of_offers(self) -> Self:
        """Those about one product's entered offers in one list."""
        return self.filter(Finding.OF_OFFERS)

    def in_store(self, code: str) -> Self:
        """Those that some shopper meets in the store with this code."""
        return self._met_in(Store, "store", code)

    def under_contract(self, code: str) -> Self:
        """Those that some shopper meets under the contract with this code."""
        return self._met_in(Contract, "contract", code)

    def _met_in(self, model: Any, field: str, code: str) -> Self:
        pk = model.objects.filter(code=code).values_list("pk", flat=True).first()
        if pk is None:
            return self.none()
        sets = ShopperSet.objects.filter(**{f"{field}s__contains": f",{pk},"})
        return self.filter(Q(**{field: pk}) | Q(shoppers__in=sets))


class Finding(models.Model):
    """A fault that a check found: one cause, for one unbroken period.

    Where several shoppers meet it, its store, contract, market, audience and message are the first one's.
    """

    OF_OFFERS = Q(price_list__isnull=False, product__isnull=False, shoppers=None)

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
    shoppers = models.ForeignKey(ShopperSet, models.DO_NOTHING, null=True, related_name="findings")
    key = models.CharField(
        max_length=32, db_default="", help_text="Stands for its cause, from check to check."
    )
    fingerprint = models.CharField(max_length=32, db_default="", help_text="Stands for its prices.")
    waiting = models.BooleanField(db_default=False, help_text="It comes with the next recalculation.")

    objects = FindingQuerySet.as_manager()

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


class CloseTiers(models.Model):
    """Marks a product with tiers so near in price that a new discount may, by rounding, turn one into a rise.

    Such a product is priced again for every shopper whose terms change, where others need not be.
    """

    product = models.OneToOneField(Product, models.CASCADE, primary_key=True, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Close tiers of {self.product}"


class Recheck(models.Model):
    """Marks the stored findings as stale: for all that a change set reaches, or with none, all of them.

    Rows are only added and, once checked, deleted, so writers never wait for one another here.
    """

    change_set = models.ForeignKey(ChangeSet, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Recheck since {self.created_at}"
