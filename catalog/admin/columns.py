"""Parts for the columns of a list."""

from typing import Any

from django.db.models import Func, IntegerField, OuterRef, QuerySet, Subquery
from django.urls import reverse
from django.utils.html import format_html


def count_of(rows: QuerySet[Any], field: str) -> Subquery:
    """How many of `rows` point at each record. Unlike a join, it is worked out only for the rows shown."""
    own = rows.filter(**{field: OuterRef("pk")}).order_by()
    return Subquery(own.values(count=Func("pk", function="COUNT", output_field=IntegerField())))


def count_link(count: int, model: str, **query: object) -> str:
    """`count`, as a link to the list of `model` ("catalog_product") with that filter."""
    address = reverse(f"admin:{model}_changelist", query={name: str(value) for name, value in query.items()})
    return format_html('<span class="tb"><a href="{}">{}</a></span>', address, f"{count:,}") if count else "0"
