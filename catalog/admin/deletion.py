"""What deleting some records would take with it, and what stands in its way, in a few lines."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db import models
from django.db.models import QuerySet

from catalog.numbers import counted

_NAMED = 3
_LISTED = 50


class Dependants:
    """The rows of other tables that point at `records`. For `leaves_sets`, see `RecordAdmin`."""

    def __init__(self, records: QuerySet[Any], *, leaves_sets: bool) -> None:
        self.records = records
        self.leaves_sets = leaves_sets
        self.relations = [
            field
            for field in records.model._meta.get_fields(include_hidden=True)
            if isinstance(field, models.ForeignObjectRel)
        ]

    def obstacles(self, nameable: Callable[[QuerySet[Any]], QuerySet[Any]]) -> Iterator[str]:
        """A line for each kind of thing that uses the records. It counts all, and names the `nameable`."""
        for relation in self.relations:
            if relation.on_delete is models.PROTECT or (relation.many_to_many and not self.leaves_sets):
                users = self._rows(relation)
                if count := users.count():
                    role = relation.field.verbose_name
                    how = "" if role == self.records.model._meta.verbose_name else f", under “{role}”"
                    yield f"Used by {_counted(users, count)}{how}{_named(nameable(users), count)}."

    def names(self) -> list[str]:
        names = [str(record) for record in self.records[:_LISTED]]
        rest = self.records.count() - len(names)
        return [*names, f"and {rest:,} more"] if rest else names

    def lost(self) -> dict[str, int]:
        """How many of each kind would go."""
        counts = {str(self.records.model._meta.verbose_name_plural): self.records.count()}
        for relation in self.relations:
            rows = self._rows(relation)
            goes_too = relation.on_delete is models.CASCADE and not rows.model._meta.auto_created
            if goes_too and not relation.hidden and (count := rows.count()):
                counts[str(rows.model._meta.verbose_name_plural)] = count
        return counts

    def _rows(self, relation: models.ForeignObjectRel) -> QuerySet[Any]:
        model: Any = relation.related_model
        rows = model.objects.filter(**{f"{relation.field.name}__in": self.records}).order_by()
        return rows.distinct() if relation.many_to_many else rows


def _counted(rows: QuerySet[Any], count: int) -> str:
    options = rows.model._meta
    return counted(count, options.verbose_name, options.verbose_name_plural)


def _named(rows: QuerySet[Any], count: int) -> str:
    names = [str(row) for row in (rows if rows.ordered else rows.order_by("pk"))[:_NAMED]]
    more = f" and {count - len(names):,} more" if count > len(names) else ""
    return f": {'; '.join(names)}{more}" if names else ""
