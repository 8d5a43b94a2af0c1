"""Reading every row that bears on a price, and finding those that changed with no change set to say so."""

from typing import NamedTuple

from django.apps import apps

from pricing import models
from pricing.services.data.objects import TABLES

NO_PRICES = {
    *(models.ChangeSet, models.ChangeSet.contributors.through, models.ListChange, models.Change),
    *(models.ObjectChange, models.EndedEntitlement, models.OptimizedPrices, models.StalePrices),
    *(
        models.Finding,
        models.ShopperSet,
        models.CloseTiers,
        models.Recheck,
        models.Job,
        models.ApiToken,
        models.RevisionMark,
    ),
    *(models.Upload, models.UploadProblem, models.ColumnMapping, models.OrderFile, models.OrderLine),
    *(models.Acceptance, models.MarginReport, models.MarginRow, models.MarginShoppers),
    models.Impact,
    *(models.Webhook, models.Delivery),
    *(models.FeedEvent, models.FeedNote, models.PriceDate),
    models.Download,
}
"""The record of changes, what is worked out from prices, and the like. Any other model bears on a price."""
PRICE_BEARING = [
    model
    for app in ("catalog", "contracts", "pricing")
    for model in apps.get_app_config(app).get_models(include_auto_created=True)
    if model not in NO_PRICES
]
_CLOCKS = ("recalculated_at", "checked_at")
_OWNERS = {
    models.RuleReference: ("rules", "rule"),
    **{table.model: (section, "pk") for section, table in TABLES.items()},
    **{
        part.model: (section, part.owner)
        for section, table in TABLES.items()
        for part in table.parts.values()
    },
}


class Row(NamedTuple):
    """A row, with the `owner` that a change set would name for it: an object, or a product in a list."""

    model: type
    owner: tuple
    values: str


class Ledger(NamedTuple):
    """The price-bearing rows at one moment, and what the applied change sets record."""

    rows: set[Row]
    records: set[tuple[int, tuple]]
    """A change set's id, and an owner that it changes."""

    @classmethod
    def read(cls):
        objects = models.ObjectChange.objects.filter(change_set__status="applied")
        offers = models.Change.objects.filter(change_set__status="applied")
        records = [
            *objects.values_list("change_set", "section", "object_id"),
            *offers.values_list("change_set", "list_change__price_list", "product"),
            *(
                (pk, "products", new)
                for pk, new in offers.exclude(new_product=None).values_list("change_set", "product")
            ),
        ]
        rows = {row for model in PRICE_BEARING for row in _rows(model)}
        return cls(rows, {(change_set, tuple(owner)) for change_set, *owner in records})

    def changed_since(self, earlier):
        return self.rows ^ earlier.rows

    def unrecorded_since(self, earlier):
        """The names of the models with a changed row that no newly applied change set accounts for."""
        recorded = {owner for _, owner in self.records - earlier.records}
        return sorted(
            {row.model.__name__ for row in self.changed_since(earlier) if row.owner not in recorded}
        )


def _rows(model):
    columns = [field.name for field in model._meta.concrete_fields if field.name not in _CLOCKS]
    if model is models.Offer:
        found = model.objects.values_list("price_list", "product", *columns)
        return [Row(model, values[:2], repr(values)) for values in found]
    section, owner = _OWNERS.get(model, ("no section", "pk"))
    found = model.objects.values_list(owner, *columns)
    return [Row(model, (section, values[0]), repr(values)) for values in found]
