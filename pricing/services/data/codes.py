"""Finding objects by the codes that rules, filters, pickers and setup files name them with."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from catalog.models import Category, Product
from catalog.search import called, exact_first, holding_words, with_words
from contracts.models import Account, Contract, Customer, CustomerGroup, Market, Store
from pricing import models
from pricing.engine.rules.steps import ReferenceKind
from pricing.services.data.database import among, is_storable
from pricing.services.errors import NotFound

M = TypeVar("M", bound=Model)

MODELS: dict[str, type[Model]] = {
    ReferenceKind.LIST: models.PriceList,
    ReferenceKind.CONSTANT: models.Constant,
    ReferenceKind.RULE: models.Rule,
    ReferenceKind.CATEGORY: Category,
    ReferenceKind.PRODUCT: Product,
    ReferenceKind.GROUP: CustomerGroup,
    ReferenceKind.ACCOUNT: Account,
    ReferenceKind.CUSTOMER: Customer,
    "store": Store,
    "market": Market,
    "contract": Contract,
}
_CODE_FIELDS: dict[type[Model], str] = {Product: "sku", Customer: "username"}

Names = dict[str, dict[str, str]]
"""By kind, then by code."""


def noun(kind: str) -> str:
    """What a kind of object is called on a page, such as “price list”."""
    return str(MODELS[kind]._meta.verbose_name)


def code_field(model: type[Model]) -> str:
    """The field that holds the code of `model`: `sku`, `username` or `code`."""
    return _CODE_FIELDS.get(model, "code")


def code_of(thing: Model) -> str:
    return str(getattr(thing, code_field(type(thing))))


def with_codes(kind: str, codes: Iterable[str]) -> QuerySet[Any]:
    """The objects of one kind that have these codes."""
    model = MODELS[kind]
    return model._default_manager.filter(**{f"{code_field(model)}__in": among(codes)})


def find_names(references: Iterable[tuple[str, str]]) -> Names:
    """The names of those that exist, with one query for each kind."""
    codes: dict[str, set[str]] = {}
    for kind, code in references:
        codes.setdefault(kind, set()).add(code)
    return {kind: {code_of(each): str(each) for each in with_codes(kind, own)} for kind, own in codes.items()}


def search(rows: QuerySet[M], text: str, *, most: int, also_in: Sequence[str] = ()) -> list[M]:
    """What a picker offers: those with every word in code, name or `also_in`, exact matches first."""
    if not is_storable(text):
        return []
    fields = (code_field(rows.model), "name")
    rows = rows if rows.ordered else rows.order_by(fields[0])
    if rows.model is Product:
        return _search_products(rows, text, most)
    return list(exact_first(rows.filter(holding_words(text, (*fields, *also_in))), text, fields)[:most])


def _search_products(rows: QuerySet[Any], text: str, most: int) -> list[Any]:
    """The exact matches are read apart, so that a common word does not have all its products sorted."""
    exact = exact_first(rows & called(text), text, ("sku", "name"))[:most] if text.strip() else ()
    return list(dict.fromkeys([*exact, *(rows & with_words(text))[:most]]))[:most]


def list_or_none(code: str) -> models.PriceList | None:
    return models.PriceList.objects.filter(code__in=among([code])).first()


def find_list(code: str) -> models.PriceList:
    """The price list with this code. Refuses an unknown one."""
    found = list_or_none(code)
    if found is None:
        raise NotFound(f"There is no price list “{code}”.")
    return found
