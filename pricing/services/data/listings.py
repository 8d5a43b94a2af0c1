"""Searching and paging through the products of any version of the shop, without reading them all.

A product that the version has as it is today is found by its row. Any other is found in the change
record that says what it was, or will be. The database does both, so a long history is never loaded.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

from django.db.models import (
    BigIntegerField,
    Case,
    Exists,
    F,
    Func,
    Model,
    OuterRef,
    Q,
    QuerySet,
    TextField,
    Value,
    When,
)
from django.db.models.functions import Cast, Coalesce
from django.db.models.lookups import Exact

from catalog.models import Category, Product
from catalog.search import holding_words, with_words
from pricing import models
from pricing.services.data.database import among
from pricing.services.data.drafted import NewCodes
from pricing.services.data.versions import DraftedShop, PastShop, ShopVersion

_PRODUCT_CHANGES = Q(section=models.Section.PRODUCTS)


class _Text(Func):
    """The text under one key of a JSON column. Unlike Django's `KT`, it gives NULL for null on SQLite."""

    template = "(%(expressions)s ->> '%(key)s')"
    output_field = TextField()

    def as_sqlite(self, compiler: Any, connection: Any, **extra: Any) -> Any:
        return self.as_sql(compiler, connection, template="json_extract(%(expressions)s, '$.%(key)s')")


@dataclass(frozen=True)
class Listing:
    """Some products of one version. All have `sku`, `name`, `parent_sku` and `product_pk`."""

    stored: QuerySet[Any]
    recorded: tuple[QuerySet[Any], ...] = ()
    """These also have `category_code`."""

    @classmethod
    def of(cls, version: ShopVersion) -> Self:
        """All its products."""
        stored = Product.objects.order_by().annotate(parent_sku=F("parent__sku"), product_pk=F("pk"))
        if isinstance(version, PastShop):
            changes = version.later_changes.filter(_PRODUCT_CHANGES)
            earlier = changes.filter(object_id=OuterRef("object_id"), applied_at__lt=OuterRef("applied_at"))
            first = changes.filter(
                ~Exists(earlier), ~version.uploaded_later("object_id"), before__isnull=False
            )
            stored = stored.filter(~_changed_by(changes), ~version.uploaded_later("pk"))
            return cls(stored, (_entries(first, "before", {}),))
        if not isinstance(version, DraftedShop):
            return cls(stored)
        draft, recorded = version.change_set, []
        changes = draft.object_changes.filter(_PRODUCT_CHANGES).order_by()
        if models.Section.PRODUCTS in draft.object_counts:
            stored = stored.filter(~_changed_by(changes))
            recorded.append(_entries(changes.exclude(key_after=None), "after", version.objects.new_codes))
        if draft.new_products:
            recorded.append(_uploaded(draft, changes))
        return cls(stored, tuple(recorded))

    def where(self, stored: Q, recorded: Q | None = None) -> Self:
        """Those that meet a condition, which may be put in other words for the `recorded` ones."""
        condition = stored if recorded is None else recorded
        return type(self)(self.stored.filter(stored), tuple(each.filter(condition) for each in self.recorded))

    def rows(self, *columns: Any, flat: bool = False) -> QuerySet[Any]:
        """These columns of them all. It can be ordered and sliced, but no longer filtered."""
        first, *rest = (each.values_list(*columns, flat=flat) for each in (self.stored, *self.recorded))
        return first.union(*rest, all=True) if rest else first

    @property
    def skus(self) -> QuerySet[Any]:
        return self.rows("sku", flat=True).order_by("sku")

    def with_skus(self, skus: Collection[str]) -> Self:
        return self.where(Q(sku__in=among(skus)))

    def variants_of(self, skus: Collection[str]) -> dict[str, list[str]]:
        """By parent, the SKUs of the variants among these products, in the order in which they were added."""
        parents = Product.objects.filter(sku__in=among(skus))
        own = self.where(Q(parent__in=parents), Q(parent_sku__in=among(skus)))
        found = own.rows("parent_sku", "sku", "product_pk")
        variants: dict[str, list[str]] = {sku: [] for sku in skus}
        for parent, sku, _ in sorted(found, key=lambda row: (row[2] is None, row[2], row[1])):
            variants[parent].append(sku)
        return variants

    def search(self, text: str) -> Self:
        """The product with just this SKU and its variants, or else those with every word in SKU or name."""
        for (pk,) in self.with_skus([text]).rows("product_pk")[:1]:
            return self.where(Q(pk=pk or 0) | Q(parent=pk or 0), Q(sku=text) | Q(parent_sku=text))
        words = holding_words(text, ("sku", "name"))
        return type(self)(self.stored & with_words(text), tuple(each.filter(words) for each in self.recorded))

    def in_categories(self, categories: Mapping[str, int | None], catalog: "Listing") -> Self:
        """Those in these categories, as ids by code. A variant with none has its parent's in `catalog`."""
        stored = Q(category__in=[pk for pk in categories.values() if pk])
        recorded = Q(category_code__in=among(categories))
        parents = catalog.where(stored, recorded)
        return self.where(
            stored | Q(parents.holds("parent", "product_pk"), category=None),
            recorded | Q(parents.holds("parent_sku", "sku"), category_code=None),
        )

    def heads_of(self, products: "Listing") -> Self:
        """Those that are among `products` or have a variant there, and are no variants themselves."""
        own, variants = (
            Exists(products.stored.filter(**{field: OuterRef("pk")})) for field in ("pk", "parent")
        )
        with_recorded_variants = (Q(sku__in=each.values("parent_sku")) for each in products.recorded)
        return self.heads().where(
            Q(own, variants, *with_recorded_variants, _connector=Q.OR),
            products.holds("sku", "sku") | products.holds("sku", "parent_sku"),
        )

    def heads(self) -> Self:
        """Those that are no variants."""
        return self.where(Q(parent=None), Q(parent_sku=None))

    def holds(self, field: str, column: str) -> Q:
        """The condition that a row's `field` is the `column` of one of these products."""
        found = ((f"{field}__in", each.values(column)) for each in (self.stored, *self.recorded))
        return Q(*found, _connector=Q.OR)


def _changed_by(changes: QuerySet[models.ObjectChange]) -> Exists:
    return Exists(changes.filter(object_id=OuterRef("pk")))


def _entries(changes: QuerySet[models.ObjectChange], side: str, new_codes: NewCodes) -> QuerySet[Any]:
    """The products as one side of these changes has them."""

    def code(key: str, model: type[Model]) -> Case:
        written, codes = _Text(side, key=key), new_codes.get(model, {})
        present = (When(Exact(written, new), then=Value(codes[new], TextField())) for new in codes)
        return Case(*present, default=written)

    return changes.annotate(
        sku=F("key_before") if side == "before" else Coalesce("key_before", "key_after"),
        name=_Text(side, key="name"),
        parent_sku=code("parent", Product),
        category_code=code("category", Category),
        product_pk=F("object_id"),
    )


def _uploaded(draft: models.ChangeSet, changes: QuerySet[models.ObjectChange]) -> QuerySet[Any]:
    """The products that a draft creates for the sake of its offers, and not by one of these `changes`."""
    new = draft.changes.order_by().filter(
        ~Exists(Product.objects.filter(sku=OuterRef("sku"))),
        ~Exists(changes.filter(key_after=OuterRef("sku"))),
        product=None,
        new_product__isnull=False,
    )
    if len(draft.lists) > 1:  # A later list only holds the costs of the same products.
        new = new.filter(list_change=draft.lists[0])
    return new.annotate(
        name=_Text("new_product", key="name"),
        parent_sku=Cast(Value(None), TextField()),
        category_code=_Text("new_product", key="category"),
        product_pk=Cast(Value(None), BigIntegerField()),
    )
