"""A model's own validation, at a cost that a file of many rows can bear."""

from collections.abc import Collection, Iterator
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import CheckConstraint


def messages(error: ValidationError) -> Iterator[tuple[str, str]]:
    """The field and the message of each error. The field is blank for the record as a whole."""
    for field, errors in error.update_error_dict({}).items():
        for each in errors:
            for message in ["This cannot be blank."] if each.code in ("null", "blank") else each.messages:
                yield "" if field == NON_FIELD_ERRORS else field, message


class FieldChecks:
    """Validates a record's fields and check constraints, with one query for each distinct set of values."""

    def __init__(self, model: Any, key: Collection[str]) -> None:
        self.model = model
        self.fields = {field.name for field in model._meta.concrete_fields}
        self.plain = {f.name for f in model._meta.concrete_fields if not f.is_relation and not f.primary_key}
        checks = (each for each in model._meta.constraints if isinstance(each, CheckConstraint))
        named = ((each, sorted(getattr(each.condition, "referenced_base_fields", ()))) for each in checks)
        # A constraint on the key alone repeats its validator, and would cost a query a row.
        self.constraints = [(each, on) for each, on in named if self.plain.issuperset(on) and on != list(key)]
        self._verdicts: dict[tuple[Any, ...], list[tuple[str, str]]] = {}

    def faults(self, record: Any, *, unread: Collection[str]) -> list[tuple[str, str]]:
        """The field and message of each fault, leaving out the `unread` fields, which are refused already."""
        faults: list[tuple[str, str]] = []
        try:
            record.clean_fields(exclude=(self.fields - self.plain) | set(unread))
        except ValidationError as error:
            faults += messages(error)
        bad = {*unread, *(field for field, _ in faults)}
        for constraint, fields in self.constraints:
            values = [getattr(record, field) for field in fields]
            if None not in values and bad.isdisjoint(fields):
                faults += self._verdict(constraint, record, values)
        return faults

    def _verdict(self, constraint: Any, record: Any, values: list[Any]) -> list[tuple[str, str]]:
        key = (constraint.name, *values)
        if key not in self._verdicts:
            self._verdicts[key] = []
            try:
                constraint.validate(self.model, record)
            except ValidationError as error:
                self._verdicts[key] += messages(error)
        return self._verdicts[key]
