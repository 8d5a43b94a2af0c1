"""Stores, markets, groups, accounts, customers and contracts, as they are stored.

A store and a contract may each name a price list. That link is given by name, since `pricing` imports this.
"""

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q

from catalog.fields import CODE_LENGTH, NAME_LENGTH, Coded, ExactField, refuse_loop, validate_code
from catalog.models import Category, Product
from catalog.numbers import grouped
from contracts.audiences import BUILT_IN_PRICE_TYPES, Audience
from contracts.currencies import DEFAULT_CURRENCY
from contracts.fields import CurrenciesField, Dated, validate_currency


class Market(Coded):
    """A country or region that an offer can be limited to."""


class CustomerGroup(Coded):
    """Accounts or customers who are priced alike, such as the trade."""


class Account(Coded):
    """A company that buys."""

    group = models.ForeignKey(
        CustomerGroup,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="accounts",
        help_text="If set, it counts for all the account's customers in place of their own.",
    )


class Customer(models.Model):
    """A person who signs in to a store, usually for an account."""

    username = models.CharField(max_length=CODE_LENGTH, unique=True, validators=[validate_code])
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    account = models.ForeignKey(Account, models.PROTECT, null=True, blank=True, related_name="customers")
    group = models.ForeignKey(
        CustomerGroup,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="customers",
        help_text="Counts only if the account has no group.",
    )

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.name or self.username

    @property
    def effective_group(self) -> CustomerGroup | None:
        return (self.account.group if self.account else None) or self.group


class PriceType(Coded):
    """A kind of audience that the site defines, such as `loyalty`."""

    def clean(self) -> None:
        if self.code in BUILT_IN_PRICE_TYPES:
            raise ValidationError({"code": f"“{self.code}” is built in."})
        if ":" in self.code:
            raise ValidationError({"code": "The code of a price type cannot hold a colon."})


class PriceCode(models.Model):
    """The code that a customer holds for a price type, such as `gold`."""

    customer = models.ForeignKey(Customer, models.CASCADE, related_name="price_codes")
    price_type = models.ForeignKey(PriceType, models.PROTECT, to_field="code", related_name="+")
    code = models.CharField(max_length=CODE_LENGTH, validators=[validate_code])

    class Meta:
        constraints = [models.UniqueConstraint(fields=["customer", "price_type"], name="one_code_per_type")]

    def __str__(self) -> str:
        return str(Audience(self.price_type_id, self.code))


class Store(Coded):
    """A shop front, with a currency, a market and perhaps a default contract."""

    class TierDisplay(models.TextChoices):
        ALL = "all", "Every break"
        FIRST_LIST = "first_list", "Only the tiers of the rule's first list"

    class Pooling(models.TextChoices):
        LINE = "line", "Each line on its own"
        PRODUCT = "product", "The lines of one product together"
        VARIANTS = "variants", "A product and all its variants together"

    currency = models.CharField(max_length=3, default=DEFAULT_CURRENCY, validators=[validate_currency])
    market = models.ForeignKey(
        Market, models.PROTECT, to_field="code", null=True, blank=True, related_name="+"
    )
    asset_store = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="extended_sites",
        help_text="This store's default contract inherits from that store's.",
    )
    default_contract = models.ForeignKey(
        "Contract",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="default_in",
        help_text="For shoppers with no contract of their own. If none, the assigned price lists count.",
    )
    tier_display = models.CharField(
        max_length=20,
        choices=TierDisplay,
        default=TierDisplay.ALL,
        help_text="Which rows a tier table shows. The price charged is the same either way.",
    )
    pooling = models.CharField(
        "quantity for a tier",
        max_length=20,
        choices=Pooling,
        default=Pooling.LINE,
        help_text="Which lines of a cart add up to reach a tier. Products that share a pool always do.",
    )
    list_prices = models.ForeignKey(
        "pricing.PriceList",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="list_price_stores",
        help_text="Shoppers see this list's price beside their own, where it is higher.",
    )
    currencies = CurrenciesField(
        "other currencies",
        default=list,
        blank=True,
        help_text="Such as EUR, GBP. Prices are checked in these too. A quote may ask for any currency.",
    )
    markets = models.ManyToManyField(
        Market,
        blank=True,
        related_name="selling_stores",
        verbose_name="other markets",
        help_text="Prices are checked in these too. A quote may ask for any market.",
    )

    def clean(self) -> None:
        refuse_loop(self, "asset_store")


class Contract(Coded, Dated):
    """An agreement with some accounts or groups, for some products and a period. `pricing` adds its rules."""

    active = models.BooleanField(default=True)
    store = models.ForeignKey(
        Store,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="contracts",
        help_text="If blank, all stores.",
    )
    base = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="heirs",
        verbose_name="base contract",
        help_text="Gives the rule and the catalog filter wherever this contract has none of its own.",
    )
    net_prices = models.ForeignKey(
        "pricing.PriceList",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="net_price_contracts",
        help_text="Where this list has a price, it is final: no rule or discount changes it.",
    )
    renews = models.ForeignKey(
        "self",
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="renewals",
        help_text="The contract that this one follows. It has no effect on prices.",
    )
    accounts = models.ManyToManyField(Account, blank=True, related_name="contracts")
    groups = models.ManyToManyField(CustomerGroup, blank=True, related_name="contracts")
    include_categories = models.ManyToManyField(Category, blank=True, related_name="including_contracts")
    include_products = models.ManyToManyField(Product, blank=True, related_name="including_contracts")
    exclude_categories = models.ManyToManyField(Category, blank=True, related_name="excluding_contracts")
    exclude_products = models.ManyToManyField(Product, blank=True, related_name="excluding_contracts")

    class Meta(Coded.Meta, Dated.Meta):
        pass

    def clean(self) -> None:
        refuse_loop(self, "base")
        if self.active and self.renews:
            for other in self.renews.renewals.filter(active=True).exclude(pk=self.pk)[:1]:
                raise ValidationError(f"“{self.renews}” has been renewed already, as “{other}”.")


class Discount(Dated):
    """A percentage that a contract takes off a product, a category or, with neither, everything."""

    contract = models.ForeignKey(Contract, models.CASCADE, related_name="discounts")
    percent = ExactField(validators=[MinValueValidator(0), MaxValueValidator(100)])
    product = models.ForeignKey(Product, models.PROTECT, null=True, blank=True, related_name="discounts")
    category = models.ForeignKey(Category, models.PROTECT, null=True, blank=True, related_name="discounts")
    min_quantity = ExactField(
        "minimum quantity",
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text="In the product's default unit. If blank, any quantity.",
    )

    class Meta(Dated.Meta):
        ordering = ["pk"]
        constraints = [
            *Dated.Meta.constraints,
            models.CheckConstraint(
                condition=Q(product=None) | Q(category=None),
                name="discount_of_one_thing",
                violation_error_message="A discount is for a product or for a category, not both.",
            ),
        ]

    def __str__(self) -> str:
        return f"{grouped(self.percent)}% off in {self.contract}"
