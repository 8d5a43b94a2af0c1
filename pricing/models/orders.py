"""Past orders, on which a draft's effect on revenue is worked out."""

from django.db import models
from django.utils import timezone

from catalog.fields import CODE_LENGTH, NAME_LENGTH, ExactField
from catalog.models import Product
from contracts.models import Account, Customer, Store


class OrderFile(models.Model):
    """A file of past orders that has been loaded."""

    name = models.CharField(max_length=NAME_LENGTH)
    loaded_at = models.DateTimeField(default=timezone.now)
    digest = models.CharField(
        max_length=64, help_text="Of its lines with no order number, which the same lines again replace."
    )

    class Meta:
        ordering = ["-pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return self.name


class CurrentLines(models.Manager["OrderLine"]):
    """The lines that no later file has replaced."""

    def get_queryset(self) -> models.QuerySet["OrderLine"]:
        return super().get_queryset().filter(replaced_by=None)


class OrderLine(models.Model):
    """A quantity of a product that was once ordered. It is a copy of another system's, and moves no price."""

    order = models.CharField(
        max_length=CODE_LENGTH,
        blank=True,
        db_index=True,
        help_text="The order's number. Lines that share one are one cart, and a line with none stands alone.",
    )
    file = models.ForeignKey(OrderFile, models.CASCADE, null=True, related_name="lines")
    replaced_by = models.ForeignKey(
        OrderFile,
        models.SET_NULL,
        null=True,
        related_name="+",
        help_text="The line is kept so that removing that file brings it back.",
    )
    placed_at = models.DateTimeField("date", null=True, blank=True)
    store = models.ForeignKey(Store, models.CASCADE, null=True, blank=True, related_name="order_lines")
    account = models.ForeignKey(Account, models.CASCADE, null=True, blank=True, related_name="order_lines")
    customer = models.ForeignKey(Customer, models.SET_NULL, null=True, blank=True, related_name="order_lines")
    product = models.ForeignKey(Product, models.CASCADE, related_name="order_lines")
    unit = models.CharField(max_length=CODE_LENGTH, blank=True, help_text="If blank, the default unit.")
    quantity = ExactField()
    currency = models.CharField(max_length=3, blank=True, help_text="If blank, the store's.")
    price_paid = ExactField(null=True, blank=True, help_text="For one of the unit.")

    with_replaced = models.Manager()
    objects = CurrentLines()

    class Meta:
        verbose_name = "past order line"

    def __str__(self) -> str:
        return f"Line of order {self.order}" if self.order else "Order line"
