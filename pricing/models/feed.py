"""What the feed stores. `pricing.services.feed` says how it is used."""

from django.db import models

from catalog.fields import CODE_LENGTH
from catalog.models import Product
from pricing.models.lists import PriceList


class FeedEvent(models.Model):
    """An event of a change set or a recalculation. No reader ever sees a higher id before a lower one."""

    key = models.CharField(max_length=32, help_text="The id that readers get.")
    at = models.DateTimeField(db_index=True)
    cause = models.CharField(max_length=20)
    names = models.TextField(help_text="Its products and shoppers, as JSON.")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key


class FeedNote(models.Model):
    """What a transaction on PostgreSQL affects, until it is committed and can be turned into events."""

    at = models.DateTimeField()
    cause = models.CharField(max_length=20)
    affected = models.TextField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.cause} at {self.at}"


class PriceDate(models.Model):
    """A moment at which one of a product's optimized prices in a list starts or ends.

    The entered offers will not do for this: under deferred calculation, quotes read other dates.
    """

    moment = models.DateTimeField(db_index=True)
    price_list = models.ForeignKey(
        PriceList, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False
    )
    product = models.ForeignKey(
        Product, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False
    )
    audience = models.CharField(max_length=2 * CODE_LENGTH + 1, blank=True)

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["price_list", "product", "moment"], name="price_date_of_product")]

    def __str__(self) -> str:
        return str(self.moment)
