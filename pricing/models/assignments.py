"""Assignments: the price lists that accounts, groups, stores and the system have."""

from django.db import models
from django.db.models import Q
from django.db.models.functions import Coalesce

from contracts.models import Account, CustomerGroup, Store
from pricing.engine.assignments import Level
from pricing.models.lists import PriceList


class Assignment(models.Model):
    """The lists of an account, a group, a store or, with none of those, the system."""

    account = models.ForeignKey(Account, models.CASCADE, null=True, blank=True, related_name="assignments")
    group = models.ForeignKey(
        CustomerGroup, models.CASCADE, null=True, blank=True, related_name="assignments"
    )
    store = models.ForeignKey(Store, models.CASCADE, null=True, blank=True, related_name="assignments")
    fallback = models.BooleanField(default=True, help_text="Go on to the lists of the next level.")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(account=None) | Q(group=None),
                name="assignment_has_one_owner",
                violation_error_message="An assignment is for an account or for a group, not both.",
            ),
            models.UniqueConstraint(
                *(
                    Coalesce(owner, 0, output_field=models.BigIntegerField())
                    for owner in ("account", "group", "store")
                ),
                name="one_assignment_per_owner",
                violation_error_message="There is already an assignment for this.",
            ),
        ]

    def __str__(self) -> str:
        owner = self.account or self.group
        if owner:
            return f"Lists of {self.level} {owner}" + (f" in {self.store}" if self.store else "")
        return f"Lists of store {self.store}" if self.store else "The system's lists"

    @property
    def level(self) -> Level:
        if self.account_id:
            return Level.ACCOUNT
        if self.group_id:
            return Level.GROUP
        return Level.STORE if self.store_id else Level.SYSTEM


class AssignedList(models.Model):
    """One list at its place in an assignment."""

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="lists")
    price_list = models.ForeignKey(PriceList, models.PROTECT, related_name="assignments")
    position = models.PositiveIntegerField(default=0)
    merge = models.BooleanField(default=True, help_text="Let the tiers of other lists mix with this one's.")

    class Meta:
        ordering = ["position", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["assignment", "price_list"], name="list_assigned_once")
        ]

    def __str__(self) -> str:
        return f"{self.price_list} ({self.assignment})"
