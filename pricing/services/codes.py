"""Finding things by the codes that rules and filters name them with."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Model, Q, QuerySet

from catalog.models import Category, Product
from contracts.models import Account, Contract, Customer, CustomerGroup, Market, Store
from pricing import models
from pricing.engine.steps import Kind
from pricing.services.database import among, is_storable

MODELS: dict[str, type[Model]] = {
    Kind.LIST: models.PriceList,
    Kind.CONSTANT: models.Constant,
    Kind.RULE: models.Rule,
    Kind.CATEGORY: Category,
    Kind.PRODUCT: Product,
    Kind.GROUP: CustomerGroup,
    Kind.ACCOUNT: Account,
    Kind.CUSTOMER: Customer,
    "store": Store,
    "market": Market,
    "contract": Contract,
}
_CODE_FIELDS: dict[str, str] = {Kind.PRODUCT: "sku", Kind.CUSTOMER: "username"}

Names = dict[str, dict[str, str]]
"""By kind, then by code."""


def noun(kind: str) -> str:
    return str(MODELS[kind]._meta.verbose_name)


def search_codes(kind: str, text: str, *, most: int) -> dict[str, str]:
    """Names by code: the thing with just this code, then those with every word in code or name."""
    if not is_storable(text):
        return {}
    field = _code_field(kind)
    words = (Q(**{f"{field}__icontains": word}) | Q(name__icontains=word) for word in text.split()[:10])
    exact = _names(kind, _rows(kind).filter(**{field: text.strip()}))
    return dict(list((exact | _names(kind, _rows(kind).filter(*words)[:most])).items())[:most])


def find_names(references: Iterable[tuple[str, str]]) -> Names:
    """The names of those that exist, with one query for each kind."""
    codes: dict[str, set[str]] = {}
    for kind, code in references:
        codes.setdefault(kind, set()).add(code)
    return {
        kind: _names(kind, _rows(kind).filter(**{f"{_code_field(kind)}__in": among(own)}))
        for kind, own in codes.items()
    }


def _code_field(kind: str) -> str:
    return _CODE_FIELDS.get(kind, "code")


def _rows(kind: str) -> QuerySet[Any]:
    return MODELS[kind]._default_manager.order_by(_code_field(kind))


def _names(kind: str, rows: QuerySet[Any]) -> dict[str, str]:
    return {getattr(row, _code_field(kind)): str(row) for row in rows}
