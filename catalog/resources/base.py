"""The base of every file of records: all of the file is loaded or none of it, and nothing is guessed."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.text import slugify
from import_export.resources import Resource
from tablib import Dataset

from catalog.file_problems import FileProblem
from catalog.resources.checks import FieldChecks, messages
from catalog.resources.columns import CHUNK, CodeIndex, RecordColumn, SetColumn
from catalog.resources.headings import Heading
from catalog.resources.matching import WholeKeyLoader
from catalog.resources.report import ImportReport, RecordEdit, new_code_warnings
from catalog.signals import written_in_bulk


class RecordResource(Resource):
    """Imports and exports the records of one model. A subclass lists the columns.

    Rows are checked one by one, written in bulk, and then checked against each other. An instance serves one
    import or export. A column that the file lacks is left as it is.
    """

    class Meta:
        instance_loader_class = WholeKeyLoader
        import_id_fields = ("code",)
        use_bulk = True
        batch_size = None
        skip_diff = True
        report_skipped = False

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.model = self._meta.model
        self.columns: dict[str, RecordColumn] = dict(self.fields)
        self.faults: list[FileProblem] = []
        self.edits: list[RecordEdit] = []
        self._checks = FieldChecks(self.model, self._meta.import_id_fields)
        self._seen: dict[tuple[Any, ...], tuple[int, dict[str, Any]]] = {}
        self.given: list[str] = []
        """The columns that the file has."""

    @classmethod
    def get_display_name(cls) -> str:
        return str(cls._meta.model._meta.verbose_name_plural)

    @classmethod
    def upload_name(cls) -> str:
        """The name of its kind of upload, such as `products`."""
        return slugify(cls.get_display_name())

    def headings(self) -> list[Heading]:
        return [
            Heading(name, column.kind, column.synonyms, column.required, hint=column.hint, like=column.like)
            for name, column in self.columns.items()
        ]

    @classmethod
    def get_result_class(cls) -> type[ImportReport]:
        return ImportReport

    def get_import_id_fields(self) -> list[str]:
        """The parts of the key that a file must have. Any other is blank if it is left out."""
        return [name for name, column in self.columns.items() if column.required]

    def row_faults(self, edit: RecordEdit) -> list[FileProblem]:
        """What is wrong with a row whose cells are each sound."""
        return []

    def warnings(self) -> Iterator[FileProblem]:
        """What may be a slip in `edits`, which are yet to be written."""
        return new_code_warnings(self.edits, CodeIndex(self.model, self._meta.import_id_fields[0]))

    def objections(self) -> list[str]:
        """What is wrong with `edits` as a whole, now that they are written."""
        return []

    def import_rows(self, rows: Sequence[tuple[int, dict[str, Any]]]) -> ImportReport:
        """Import numbered rows, all or none. A value is as its heading asks, or is a `FileProblem`."""
        if not rows:
            return ImportReport()
        self.given, self._numbers = list(rows[0][1]), [number for number, _ in rows]
        dataset = Dataset(*([row[name] for name in self.given] for _, row in rows), headers=self.given)
        return self.import_data(dataset, use_transactions=True)

    def get_or_init_instance(self, instance_loader: WholeKeyLoader, row: dict[str, Any]) -> tuple[Any, bool]:
        self._loader = instance_loader
        record = instance_loader.get_instance(row)
        return record or self.model(), record is None or record.pk in instance_loader.bare

    def after_init_instance(self, instance: Any, new: bool, row: dict[str, Any], **kwargs: Any) -> None:
        key = self._loader.key_of(row)
        label = " ".join(part for part in key or () if isinstance(part, str))
        self._edit = RecordEdit(self._numbers[kwargs["row_number"] - 1], instance, new, label)
        first, same = self._seen.setdefault(key, (self._edit.row, row)) if key else (self._edit.row, row)
        self._is_repeat = first != self._edit.row
        if same != row:
            self._refuse([FileProblem(f"Row {first} is about the same {self.model._meta.verbose_name}.")])

    def import_instance(self, instance: Any, row: dict[str, Any], **kwargs: Any) -> None:
        if self._is_repeat:
            return
        faults = [fault for name, cell in row.items() if (fault := self._take(name, cell))]
        if self._edit.is_new or self._edit.changes:
            for name, message in self._checks.faults(instance, unread=[fault.column for fault in faults]):
                faults.append(FileProblem(message, column=name, value=str(row.get(name) or "")))
        if faults := faults or self.row_faults(self._edit):
            self._refuse(faults)

    def skip_row(self, instance: Any, original: Any, row: Any, import_validation_errors: Any = None) -> bool:
        changes_nothing = self._is_repeat or not (self._edit.is_new or self._edit.changes)
        return changes_nothing and not import_validation_errors

    def save_instance(self, instance: Any, is_create: bool, row: Any, **kwargs: Any) -> None:
        self.edits.append(self._edit)

    def after_import(self, dataset: Dataset, result: ImportReport, **kwargs: Any) -> None:
        result.faults, result.warnings = self.faults, list(self.warnings())
        self._write()
        self.faults += self._model_faults()
        self.faults += map(FileProblem, self.objections())

    def get_queryset(self) -> QuerySet[Any]:
        return self.model.objects.all()

    def export_resource(self, instance: Any, selected_fields: Any = None, **kwargs: Any) -> list[Any]:
        return [column.export(instance) for column in self.columns.values()]

    def _take(self, name: str, cell: Any) -> FileProblem | None:
        """Read one cell into the current row's record, or return why it cannot be read."""
        if isinstance(cell, FileProblem):
            return cell
        column, record = self.columns[name], self._edit.record
        current = column.get_value(record)
        try:
            value = column.read(cell, current)
        except ValueError as error:
            return FileProblem(str(error), column=name, value=str(cell))
        if column.refers_to(self.model) and record.pk and value == record.pk:
            return FileProblem("It cannot refer to itself.", column=name, value=cell)
        if value != current:
            self._edit.changes[name] = (current, value)
            if not isinstance(column, SetColumn):
                setattr(record, column.attribute, value)
        return None

    def _refuse(self, faults: list[FileProblem]) -> None:
        self.faults += [fault._replace(row=self._edit.row) for fault in faults]
        raise ValidationError([fault.message for fault in faults])

    def _write(self) -> None:
        names = {name for edit in self.edits for name in edit.changes}
        changed = {name: column for name, column in self.columns.items() if name in names}
        stored = [edit.record for edit in self.edits if edit.record.pk]
        self.model.objects.bulk_create([edit.record for edit in self.edits if not edit.record.pk], CHUNK)
        if fields := [column.attribute for column in changed.values() if not isinstance(column, SetColumn)]:
            self.model.objects.bulk_create(
                stored, CHUNK, update_conflicts=True, update_fields=fields, unique_fields=["pk"]
            )
        for name, column in changed.items():
            if isinstance(column, SetColumn):
                column.replace({e.record.pk: e.changes[name][1] for e in self.edits if name in e.changes})
        if self.edits:
            written_in_bulk.send(self.model, ids=[edit.record.pk for edit in self.edits])

    def _model_faults(self) -> Iterator[FileProblem]:
        """What each written record's `clean` objects to. It follows links, so it runs after the write."""
        links = [field.name for field in self.model._meta.concrete_fields if field.is_relation]
        for start in range(0, len(self.edits), CHUNK):
            rows = {edit.record.pk: edit.row for edit in self.edits[start : start + CHUNK]}
            for record in self.model.objects.filter(pk__in=rows).select_related(*links).order_by():
                try:
                    record.clean()
                except ValidationError as error:
                    yield from (
                        FileProblem(text, rows[record.pk], column=name) for name, text in messages(error)
                    )
