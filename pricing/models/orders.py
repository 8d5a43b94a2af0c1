"""Past orders, on which a draft's effect on revenue is worked out."""

from django.db import models

from catalog.fields import CODE_LENGTH, ExactField
from catalog.models import Product
from contracts.models import Account, Customer, Store


class OrderLine(models.Model):
    """A quantity of a product that was once ordered. It is a copy of another system's, and moves no price."""

    order = models.CharField(
        max_length=CODE_LENGTH,
        blank=True,
        db_index=True,
        help_text="The order's number. Lines that share one are one cart, and a line with none stands alone.",
    )
    file_digest = models.CharField(
        max_length=64,
        blank=True,
        editable=False,
        help_text="Tells the file of a line with no order number, so that loading it again replaces it.",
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

    class Meta:
        verbose_name = "past order line"

    def __str__(self) -> str:
        return f"Line of order {self.order}" if self.order else "Order line"
