"""Which stored record each row of a file is about."""

from typing import Any

from import_export.instance_loaders import BaseInstanceLoader

from catalog.fields import code_fault
from catalog.file_problems import FileProblem
from catalog.resources.columns import CHUNK


class WholeKeyLoader(BaseInstanceLoader):
    """Reads the file's records in bulk and matches them on every field of the key.

    A new record that another row refers to is stored at once, bare, so that the order of rows is free.
    """

    def __init__(self, resource: Any, dataset: Any) -> None:
        super().__init__(resource, dataset)
        self.model = resource._meta.model
        self.key = [resource.fields[name] for name in resource._meta.import_id_fields]
        rows = dataset.dict
        codes = list({key[0] for row in rows if (key := self.key_of(row))})
        self.records: dict[tuple[Any, ...], Any] = {}
        for start in range(0, len(codes), CHUNK):
            stored = self.model.objects.filter(
                **{f"{self.key[0].attribute}__in": codes[start : start + CHUNK]}
            )
            self.records |= {tuple(column.get_value(each) for column in self.key): each for each in stored}
        self.bare = self._store_bare(rows, {code for code in codes if (code,) not in self.records})

    def key_of(self, row: dict[str, Any]) -> tuple[Any, ...] | None:
        """None if the row's key is missing or cannot be read."""
        cells = [row.get(column.column_name) for column in self.key]
        if any(isinstance(cell, FileProblem) for cell in cells) or code_fault(cells[0] or ""):
            return None
        try:
            return tuple(column.read(cell, None) for column, cell in zip(self.key, cells, strict=True))
        except ValueError:
            return None

    def get_instance(self, row: dict[str, Any]) -> Any:
        return self.records.get(self.key_of(row) or ())

    def _store_bare(self, rows: list[dict[str, Any]], new: set[str]) -> set[int]:
        inward = [column for column in self.resource.fields.values() if column.refers_to(self.model)]
        wanted = sorted(new.intersection(row.get(column.column_name) for column in inward for row in rows))
        bare = self.model.objects.bulk_create(
            (self.model(**{self.key[0].attribute: c}) for c in wanted), CHUNK
        )
        self.records |= {(code,): record for code, record in zip(wanted, bare, strict=True)}
        return {record.pk for record in bare}
