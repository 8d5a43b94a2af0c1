"""Change sets: the drafts and the history of everything that bears on a price."""

from bisect import bisect_left
from functools import cached_property
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.timezone import get_default_timezone

from catalog.fields import CODE_LENGTH
from catalog.models import Product
from catalog.numbers import counted
from pricing.engine.editing.edits import Edit
from pricing.engine.editing.price_changes import ChangeKind, PriceCounts, show_counts
from pricing.engine.offers import Offer
from pricing.models.lists import PriceList
from pricing.models.packing import unpack_edits, unpack_offers


class Section(models.TextChoices):
    """A kind of object, named as its section of a setup file is."""

    SETTINGS = "settings", "pricing settings"
    UNITS = "units", "unit"
    MARKETS = "markets", "market"
    PRICE_TYPES = "price_types", "price type"
    CATEGORIES = "categories", "category"
    PRODUCTS = "products", "product"
    STORES = "stores", "store"
    GROUPS = "groups", "customer group"
    ACCOUNTS = "accounts", "account"
    CUSTOMERS = "customers", "customer"
    RATES = "rates", "exchange rate"
    PRICE_LISTS = "price_lists", "price list"
    ASSIGNMENTS = "assignments", "assignment"
    CONSTANTS = "constants", "constant"
    RULES = "rules", "price rule"
    CONTRACTS = "contracts", "contract"

    def counted(self, count: int) -> str:
        """“1 category”, “3 categories”, or “pricing settings”."""
        if self == Section.SETTINGS:
            return self.label
        return counted(count, self.label, "categories" if self == Section.CATEGORIES else f"{self.label}s")


class ChangeSet(models.Model):
    """Changes to offers and to other objects, made all at once or not at all."""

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

    price_lists: "models.ManyToManyField[PriceList, ListChange]" = models.ManyToManyField(
        PriceList, through="ListChange", related_name="change_sets"
    )
    status = models.CharField(max_length=20, choices=Status, default=Status.DRAFT, db_index=True)
    source = models.CharField(max_length=20, choices=Source)
    reason = models.TextField(blank=True)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    contributors = models.ManyToManyField(
        settings.AUTH_USER_MODEL,
        related_name="+",
        help_text="Who else has mended it or sent it for approval.",
    )
    approver = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    discarder = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    discard_reason = models.TextField(blank=True)
    rejected = models.BooleanField(
        default=False, help_text="An approver discarded it while it awaited approval."
    )
    created_at = models.DateTimeField("created", auto_now_add=True)
    sent_at = models.DateTimeField("sent", null=True, help_text="When it was last sent for approval.")
    mended_at = models.DateTimeField("mended", null=True)
    applied_at = models.DateTimeField("applied", null=True, db_index=True)
    published_at = models.DateTimeField(
        null=True,
        help_text="When its offers reached the optimized prices, which deferred calculation delays.",
    )
    undoes = models.ForeignKey("self", models.SET_NULL, null=True, related_name="undone_by")
    creates = models.JSONField(default=dict, help_text="The units, markets and groups that applying creates.")
    object_counts = models.JSONField(
        default=dict, help_text="By section, how many objects are added, changed, renamed and removed."
    )
    products = models.PositiveIntegerField(default=0)
    new_products = models.PositiveIntegerField(default=0)
    added = models.PositiveIntegerField(default=0)
    changed = models.PositiveIntegerField(default=0)
    removed = models.PositiveIntegerField(default=0)
    unchanged = models.PositiveIntegerField(default=0)
    price_counts = models.JSONField(
        null=True,
        help_text="How many prices are raised, lowered and so on, by moment. Null if they were not counted.",
    )
    warned = models.JSONField(
        null=True, help_text="How many products have each kind of warning. Null until it is screened."
    )

    class Meta:
        ordering = ["-pk"]
        permissions = [("approve_changeset", "Can approve change sets")]
        indexes = [
            models.Index(
                fields=["id"], condition=Q(status="applied", published_at=None), name="change_set_unpublished"
            )
        ]
        constraints = [
            models.UniqueConstraint(fields=["undoes"], condition=Q(status="applied"), name="undone_once"),
        ]

    def __str__(self) -> str:
        return f"Change set {self.pk}"

    def refresh_from_db(self, *args: Any, **kwargs: Any) -> None:
        self.forget_lists()
        super().refresh_from_db(*args, **kwargs)

    @cached_property
    def lists(self) -> list["ListChange"]:
        """The lists whose offers it edits. For many change sets, prefetch `list_changes`."""
        return list(self.list_changes.all())

    def forget_lists(self) -> None:
        """Have `lists` read again."""
        vars(self).pop("lists", None)

    def list_of(self, change: "Change") -> "ListChange":
        """The list in which one of its changes is made."""
        return self.lists[bisect_left(self.lists, change.list_change_id, key=lambda each: each.pk)]

    @property
    def price_list(self) -> PriceList | None:
        """The list whose offers it edits, where that is just one and it exists."""
        return self.lists[0].price_list if len(self.lists) == 1 else None

    @property
    def list_code(self) -> str:
        """The code of the list whose offers it edits; blank unless that is just one."""
        return self.lists[0].current_code if len(self.lists) == 1 else ""

    @property
    def is_open(self) -> bool:
        return self.status in (self.Status.DRAFT, self.Status.PENDING)

    @property
    def is_empty(self) -> bool:
        return not (self.products or self.object_counts)

    @property
    def can_move_prices(self) -> bool:
        """Whether it does more than give objects new names."""
        kinds = {kind for counts in self.object_counts.values() for kind in counts}
        return bool(self.products or kinds - {ObjectChange.RENAMED})

    @property
    def object_count(self) -> int:
        return sum(count for counts in self.object_counts.values() for count in counts.values())

    @property
    def status_label(self) -> str:
        """The status as pages name it. Programs read a rejected one as `discarded`, with `rejected` set."""
        return "Rejected" if self.rejected else self.get_status_display()

    @property
    def price_totals(self) -> dict[str, int]:
        """How many prices are raised, lowered and so on, for each kind that there is."""
        counts = self._price_counts
        return {kind.value: sum(counts[kind].values()) for kind in ChangeKind if counts.get(kind)}

    @property
    def summary(self) -> str:
        """What it does, for people: “1 price rule changed; 979 prices raised from 1 Mar 2030”."""
        return self._with_objects(show_counts(self._price_counts, get_default_timezone()))

    @property
    def edit_summary(self) -> str:
        """What it does to the stored offers, as commands print it: “979 added, 979 changed, 0 removed”."""
        offers = f"{self.added:,} added, {self.changed:,} changed, {self.removed:,} removed"
        return self._with_objects(offers, "offers: ")

    @property
    def _price_counts(self) -> PriceCounts:
        """One whose price changes were not counted has only its edits to go by."""
        if self.price_counts is not None:
            return self.price_counts
        edits = {"added": self.added, "changed": self.changed, "removed": self.removed}
        return {kind: {"": count} for kind, count in edits.items() if count}

    def _with_objects(self, offers: str, heading: str = "") -> str:
        objects = ", ".join(
            f"{section.counted(count)} {kind}"
            for section in Section
            for kind, count in sorted(self.object_counts.get(section, {}).items())
        )
        return f"{objects}; {heading}{offers}" if objects and self.products else objects or offers


class WithPriceList(models.Manager["ListChange"]):
    """Reads each list by a join, which gives None for one that has been deleted."""

    def get_queryset(self) -> models.QuerySet["ListChange"]:
        return super().get_queryset().select_related("price_list")


class ListChange(models.Model):
    """One list whose offers a change set edits.

    It keeps the id of a list that is deleted, so that the history stays, and holds again if that is undone.
    """

    change_set = models.ForeignKey(ChangeSet, models.CASCADE, related_name="list_changes")
    price_list = models.ForeignKey(
        PriceList, models.DO_NOTHING, null=True, db_constraint=False, related_name="list_changes"
    )
    code = models.CharField(
        max_length=CODE_LENGTH, help_text="Names a list that is new, or has been deleted."
    )
    products = models.PositiveIntegerField(default=0)

    objects = WithPriceList()

    class Meta:
        ordering = ["pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.price_list or self.code)

    @property
    def current_code(self) -> str:
        return self.price_list.code if self.price_list else self.code


class Change(models.Model):
    """A change set's edits to one product in one list. It keeps the id of a product that is deleted."""

    change_set = models.ForeignKey(ChangeSet, models.CASCADE, related_name="changes", db_index=False)
    list_change = models.ForeignKey(
        ListChange, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False
    )
    product = models.ForeignKey(
        Product, models.DO_NOTHING, null=True, related_name="changes", db_constraint=False
    )
    sku = models.CharField(max_length=CODE_LENGTH)
    new_product = models.JSONField(null=True, help_text="The product to create, where there is none yet.")
    packed_edits = models.TextField()
    packed_kept = models.TextField()
    kinds = models.CharField(max_length=60, help_text="The kinds of its price changes, such as raised.")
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


class ObjectChange(models.Model):
    """A change to anything but an offer: the object's entry in a setup file, before and after.

    A key is what a setup file matches the object by, such as its code. An object that is added has
    no `before`, and one that is removed no `after`.
    """

    ADDED, CHANGED, RENAMED, REMOVED = "added", "changed", "renamed", "removed"

    change_set = models.ForeignKey(ChangeSet, models.CASCADE, related_name="object_changes")
    section = models.CharField(max_length=20, choices=Section)
    object_id = models.BigIntegerField(null=True, help_text="Null while the object is yet to be created.")
    label = models.TextField(help_text="What pages call the object.")
    key_before = models.TextField(null=True)  # noqa: DJ001 - the settings' key is blank.
    key_after = models.TextField(null=True)  # noqa: DJ001
    before: Any = models.JSONField(null=True)
    after: Any = models.JSONField(null=True)
    implied = models.BooleanField(
        default=False,
        help_text="It follows from the rest, as a new code does in all that name it. Undo passes it over.",
    )
    applied_at = models.DateTimeField(null=True, help_text="The change set's, repeated for the indexes.")

    class Meta:
        ordering = ["pk"]
        default_permissions = ()
        indexes = [
            models.Index(fields=["section", "object_id", "applied_at"], name="object_change_id"),
            models.Index(fields=["section", "applied_at"], name="object_change_applied"),
            models.Index(fields=["section", "key_before", "applied_at"], name="object_change_before"),
            models.Index(fields=["section", "key_after", "applied_at"], name="object_change_after"),
        ]

    def __str__(self) -> str:
        return (
            self.label if self.section == Section.SETTINGS else f"{self.get_section_display()} “{self.label}”"
        )

    @property
    def kind(self) -> str:
        """Added, changed, removed, or renamed where only its name changes, which moves no price."""
        if self.before is None or self.after is None:
            return self.ADDED if self.before is None else self.REMOVED
        return self.RENAMED if self.before | {"name": ""} == self.after | {"name": ""} else self.CHANGED

    def reversed(self) -> "ObjectChange":
        """The unsaved change that takes this one back."""
        return ObjectChange(
            section=self.section,
            object_id=self.object_id,
            label=self.label,
            key_before=self.key_after,
            key_after=self.key_before,
            before=self.after,
            after=self.before,
        )


class EndedEntitlement(models.Model):
    """An account or group that a change took off a contract. By these, its past contracts are found."""

    object_change = models.ForeignKey(ObjectChange, models.CASCADE, related_name="+")
    audience = models.CharField(max_length=2 * CODE_LENGTH + 1, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.audience
