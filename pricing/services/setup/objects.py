"""The objects of a setup file: finding them by code, filling them in, and naming their mistakes."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import CharField, Model
from pydantic import BaseModel

from catalog.models import Category, Product, Unit
from contracts.models import Account, Contract, Customer, CustomerGroup, Market, PriceType, Store
from pricing import models
from pricing.services.data.codes import code_field
from pricing.services.errors import Refusal

M = TypeVar("M", bound=Model)

SECTIONS: dict[str, type[Model]] = {
    "units": Unit,
    "markets": Market,
    "price_types": PriceType,
    "categories": Category,
    "products": Product,
    "stores": Store,
    "groups": CustomerGroup,
    "accounts": Account,
    "customers": Customer,
    "price_lists": models.PriceList,
    "constants": models.Constant,
    "rules": models.Rule,
    "contracts": Contract,
}
"""The sections whose objects have codes."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Put the place in the file before any refusal."""
    try:
        yield
    except ValidationError as error:
        by_field = error.update_error_dict({})
        lines = [
            f"{place}: {'' if field == NON_FIELD_ERRORS else f'{field}: '}{message}"
            for field, errors in by_field.items()
            for message in ValidationError(errors).messages
        ]
        raise Refusal("\n".join(lines)) from None
    except Refusal as error:
        raise Refusal("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None


class Objects:
    """One instance of each object, read a model at a time."""

    def __init__(self) -> None:
        self._known: dict[type[Model], dict[str, Any]] = {}

    def of(self, model: type[M]) -> dict[str, M]:
        if model not in self._known:
            self._known[model] = model._default_manager.in_bulk(field_name=code_field(model))
        return self._known[model]

    def find(self, model: type[M], code: str) -> M:
        if code not in self.of(model):
            raise Refusal(f"There is no {model._meta.verbose_name} “{code}”.")
        return self.of(model)[code]

    def create_missing(self, model: type[Model], codes: list[str]) -> None:
        """Make bare objects, so that any can be referred to before its own entry is reached."""
        field = code_field(model)
        new = [model(**{field: code, "name": code}) for code in codes if code not in self.of(model)]
        self.of(model).update(
            (getattr(each, field), each) for each in model._default_manager.bulk_create(new)
        )

    def fill(self, target: M, entry: BaseModel, *, skip: Collection[str] = ()) -> M:
        """Set the plain fields and foreign keys that `entry` gives, and check them. Nothing is saved."""
        for field in target._meta.concrete_fields:
            if field.name in entry.model_fields_set and field.name not in skip:
                value = getattr(entry, field.name)
                if value is None and isinstance(field, CharField):
                    value = ""
                elif value is not None and isinstance(field.related_model, type):
                    value = self.find(field.related_model, value)
                    if value is target:
                        raise ValidationError({field.name: "It cannot refer to itself."})
                setattr(target, field.name, value)
        return checked(target)


def checked(target: M) -> M:
    """`target`, once its fields and constraints hold. Its links were found by code, so they exist."""
    exclude = {
        field.name
        for field in target._meta.concrete_fields
        if field.is_relation or not field.editable or getattr(target, field.name) is None
    }
    target.clean_fields(exclude)
    target.validate_constraints(exclude)
    return target
