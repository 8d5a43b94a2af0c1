"""Change sets: the drafts and the history of prices."""

from django.conf import settings
from django.db import models
from django.db.models import Q

from catalog.fields import CODE_LENGTH
from catalog.models import Product
from pricing.engine.editing.edits import Edit
from pricing.engine.offers import Offer
from pricing.models.lists import PriceList
from pricing.models.packing import unpack_edits, unpack_offers


class ChangeSet(models.Model):
    """Edits to one list's offers, made all at once or not at all."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        PENDING = "pending", "Awaiting approval"
        APPLIED = "applied"
        DISCARDED = "discarded"

    class Source(models.TextChoices):
        FORM = "form"
        GRID = "grid", "Price grid"
        FILE = "file"
        BULK = "bulk", "Bulk change"
        FIX = "fix", "Gap fix"
        API = "api", "API"
        SETUP = "setup", "Setup file"
        UNDO = "undo"

    price_list = models.ForeignKey(PriceList, models.CASCADE, null=True, related_name="change_sets")
    list_code = models.CharField(
        max_length=CODE_LENGTH, help_text="Names the list while it is yet to be created."
    )
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT, db_index=True)
    source = models.CharField(max_length=20, choices=Source)
    reason = models.TextField(blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    approver = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    discarder = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    discard_reason = models.TextField(blank=True)
    created_at = models.DateTimeField("created", auto_now_add=True)
    applied_at = models.DateTimeField("applied", null=True, db_index=True)
    undoes = models.ForeignKey("self", models.SET_NULL, null=True, related_name="undone_by")
    creates = models.JSONField(default=dict, help_text="The units, markets and groups that applying creates.")
    products = models.PositiveIntegerField(default=0)
    new_products = models.PositiveIntegerField(default=0)
    added = models.PositiveIntegerField(default=0)
    changed = models.PositiveIntegerField(default=0)
    removed = models.PositiveIntegerField(default=0)
    unchanged = models.PositiveIntegerField(default=0)
    warned = models.JSONField(
        null=True, help_text="How many products have each kind of warning. Null until it is screened."
    )

    class Meta:
        ordering = ["-pk"]
        permissions = [("approve_changeset", "Can approve change sets")]
        constraints = [
            models.UniqueConstraint(fields=["undoes"], condition=Q(status="applied"), name="undone_once"),
        ]

    def __str__(self) -> str:
        return f"Change set {self.pk}"

    @property
    def is_open(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.PENDING)

    @property
    def summary(self) -> str:
        return f"{self.added:,} added, {self.changed:,} changed, {self.removed:,} removed"


class Change(models.Model):
    """A change set's edits to one product."""

    change_set = models.ForeignKey(ChangeSet, models.CASCADE, related_name="changes", db_index=False)
    product = models.ForeignKey(Product, models.SET_NULL, null=True, related_name="changes")
    sku = models.CharField(max_length=CODE_LENGTH)
    new_product = models.JSONField(null=True, help_text="The product to create, where there is none yet.")
    packed_edits = models.TextField()
    packed_kept = models.TextField()
    kinds = models.CharField(max_length=30, help_text="Which of added, changed and removed its edits are.")
    warnings = models.CharField(max_length=30, db_default="", help_text="The kinds that screening found.")

    class Meta:
        ordering = ["pk"]
        indexes = [
            models.Index(fields=["change_set", "id"], name="change_in_set"),
            models.Index(fields=["change_set", "id"], condition=Q(warnings__gt=""), name="change_warned"),
        ]

    def __str__(self) -> str:
        return f"{self.sku} in change set {self.change_set_id}"

    @property
    def edits(self) -> list[Edit]:
        return unpack_edits(self.packed_edits)

    @property
    def kept(self) -> list[Offer]:
        """The product's other offers in the list, as they were when the draft was made."""
        return unpack_offers(self.packed_kept)
