"""The effect of a change set, kept once it has been worked out."""

from django.db import models

from pricing.models.changes import ChangeSet


class Impact(models.Model):
    """What a change set does to every shopper. `pricing.services.impact.records` has the formats.

    The summary is all that a page needs. Each table is compressed, and is read only when it is asked for.
    """

    TABLES = ("products", "moves", "margins", "shoppers", "opens", "closes", "accounts", "categories")

    change_set = models.OneToOneField(ChangeSet, models.CASCADE, primary_key=True, related_name="+")
    worked_out_at = models.DateTimeField()
    applied_before = models.PositiveIntegerField(help_text="How many change sets had been applied by then.")
    mended_at = models.DateTimeField(null=True, help_text="The change set's, as it was then.")
    orders_mark = models.TextField(null=True, help_text="Stands for the past orders that were replayed.")  # noqa: DJ001
    summary = models.TextField()
    products = models.BinaryField(default=b"")
    moves = models.BinaryField(default=b"")
    margins = models.BinaryField(default=b"")
    shoppers = models.BinaryField(default=b"")
    opens = models.BinaryField(default=b"")
    closes = models.BinaryField(default=b"")
    accounts = models.BinaryField(default=b"")
    categories = models.BinaryField(default=b"")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"Effect of change set {self.change_set_id}"
