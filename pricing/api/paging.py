"""Pages of a list, and its filters."""

from collections.abc import Callable, Collection, Sequence
from operator import attrgetter
from typing import Any, Generic, TypeVar

from django.db.models import Model, QuerySet
from django.http import HttpRequest, QueryDict
from django_filters import FilterSet
from ninja.errors import ValidationError
from pydantic import BaseModel, Field

from pricing.api.access import MAX_PAGE
from pricing.api.schemas import MAX_ID
from pricing.services.data.paging import Window

T = TypeVar("T")
M = TypeVar("M", bound=Model)


class ApiPage(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="The path and query of the next page, or null on the last.")


class ApiWindow(BaseModel):
    """The page that is asked for. Pages go by id, so the last is as quick as the first."""

    limit: int = Field(100, ge=1, le=MAX_PAGE)
    after: int = Field(0, ge=0, le=MAX_ID, description="Where the previous page ended; `next` sets it.")

    def rows(self, rows: QuerySet[M]) -> QuerySet[M]:
        """The page's rows and one more, which shows that there is a next page."""
        return rows.filter(pk__gt=self.after).order_by("pk")[: Window(1, self.limit).stop]

    def page(
        self, request: HttpRequest, items: Sequence[T], last: Callable[[T], Any] = attrgetter("id")
    ) -> dict[str, Any]:
        """An `ApiPage` of `items`, which were made from `rows`. `last` gives an item's id."""
        page = Window(1, self.limit).holding(items)
        following = self.following(request, last(page.rows[-1])) if page.has_next else None
        return {"items": page.rows, "next": following}

    def following(self, request: HttpRequest, after: object, **fixed: str) -> str:
        """The address of the page that follows the id `after`, with some parameters `fixed`."""
        query = request.GET.copy()
        for name, value in {**fixed, "after": str(after)}.items():
            query[name] = value
        return f"{request.path}?{query.urlencode()}"


def refuse_unknown(given: QueryDict, known: Collection[str]) -> None:
    """Refuse parameters that are not `known`, so that a misspelt one is not passed over."""
    if unknown := [name for name in given if name not in known]:
        raise ValidationError([{"field": name, "message": "there is no such parameter"} for name in unknown])


def filtered(
    request: HttpRequest, filter_class: type[FilterSet], rows: QuerySet[M], *, applied: Sequence[str] = ()
) -> QuerySet[M]:
    """`rows` under the request's filters, other than those `applied` already."""
    refuse_unknown(request.GET, [*filter_class.base_filters, *ApiWindow.model_fields])
    filters = filter_class({name: text for name, text in request.GET.items() if name not in applied}, rows)
    if not filters.is_valid():
        raise ValidationError([{"field": name, "message": " ".join(e)} for name, e in filters.errors.items()])
    return filters.qs


def described(filter_class: type[FilterSet], **descriptions: str) -> dict[str, Any]:
    """A filter set's parameters, for the schema."""
    parameters = []
    for name, each in filter_class.base_filters.items():
        schema: dict[str, Any] = {"type": "string"}
        if choices := each.extra.get("choices"):
            schema["enum"] = [value for value, _ in choices]
        description = descriptions.get(name) or _DESCRIPTIONS.get(name, "")
        parameters.append({"in": "query", "name": name, "schema": schema, "description": description})
    return {"parameters": parameters}


_DESCRIPTIONS = {
    "list": "A price list's code.",
    "q": "Words in the product's SKU or name.",
    "category": "A category's code. Those under it are included.",
    "no_market": "With `true`, only the offers that name no market.",
    "no_audience": "With `true`, only the offers that are for everyone.",
}
