"""Writing objects from their entries, in bulk, and refusing those that would not be valid."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import CharField, Q
from django.utils.text import capfirst
from django.utils.timezone import get_default_timezone

from catalog.models import Product
from catalog.resources.checks import FieldChecks, messages
from catalog.signals import written_in_bulk
from contracts.audiences import ACCOUNT, CUSTOMER, GROUP, Audience
from pricing import models
from pricing.engine.contracts import DatedRule
from pricing.engine.terms import discount_faults
from pricing.models import ObjectChange, Section
from pricing.services.changes.offers.validation import stranded_offers
from pricing.services.data import objects
from pricing.services.data.codes import code_field
from pricing.services.data.database import BATCH, among, batches
from pricing.services.data.objects import TABLES, ObjectTable, Part, users_of
from pricing.services.data.products import Catalog
from pricing.services.data.shop import load_rules
from pricing.services.errors import Conflict, Refusal
from pricing.services.rules.storage import check_assigned_rules, contract_rule_faults, parse_rule, save_rules

_MOST_FAULTS = 50
_AUDIENCE_KINDS = {Section.ACCOUNTS: ACCOUNT, Section.GROUPS: GROUP, Section.CUSTOMERS: CUSTOMER}
_OFFER_FIELDS = {
    Section.PRICE_LISTS: "price_list",
    Section.PRODUCTS: "product",
    Section.UNITS: "unit__pk",
    Section.MARKETS: "market__pk",
}


class ObjectWriter:
    """Makes objects what their changes say, in two steps with the change set's offers between them.

    `save` comes first, since offers may need the new objects; `finish` deletes, once no offer stands in
    the way. Each raises `Conflict` for objects that are not valid, and `place` says how to name one.
    """

    def __init__(
        self, changes: Iterable[ObjectChange], place: Callable[[ObjectChange], str] | None = None
    ) -> None:
        self._place = place or (lambda change: capfirst(str(change)))
        self._saved: dict[ObjectTable[Any], list[tuple[ObjectChange, Any]]] = defaultdict(list)
        self._removed: dict[ObjectTable[Any], dict[int, ObjectChange]] = defaultdict(dict)
        self._faults: list[tuple[ObjectChange, str]] = []
        for change in changes:
            table = TABLES[change.section]
            if change.after is None:
                self._removed[table][change.object_id or 0] = change
            else:
                self._saved[table].append((change, table.parse(change.after)))

    def save(self) -> None:
        """Create and change the objects, which gives each new one its `object_id`."""
        for table, changes in self._removed.items():
            _unlink(table, list(changes))
        for table in self._saved:
            self._take_keys(table)
        for table in self._saved:
            self._write(table)
        self._stop_on_faults()
        self._save_steps()
        for table, changes in self._removed.items():
            for user, user_id, pk in users_of(table, changes):
                label = user.by_id([user_id])[user_id].label
                self._faults.append((changes[pk], f"It is used by the {user.section.label} “{label}”."))
                if len(self._faults) > _MOST_FAULTS:
                    break
        for table in self._saved:
            self._clean(table)
        self._stop_on_faults()
        self._check_contracts()

    def finish(self) -> None:
        """Delete the objects that go, and see that every offer still has what it names."""
        for table, changes in self._removed.items():
            for pk in _with_offers(table, changes):
                self._faults.append((changes[pk], "It cannot be deleted while offers name it."))
        self._check_units()
        self._stop_on_faults()
        for table, changes in self._removed.items():
            for ids in batches(changes):
                table.model.objects.filter(pk__in=among(ids)).delete()

    def _take_keys(self, table: ObjectTable[Any]) -> None:
        """Store each new or renamed object with just its code, so that any other can refer to it."""
        moved = [change for change, _ in self._saved[table] if change.key_before != change.key_after]
        field = table.entry.code_field
        if not field:  # Nothing refers to a rate or an assignment, and two may be trading keys.
            table.model.objects.filter(pk__in=among(change.object_id or 0 for change in moved)).delete()
            return
        rows = [table.model(pk=change.object_id, **{field: change.key_after}) for change in moved]
        _upsert(table, rows, [field])
        for change, row in zip(moved, rows, strict=True):
            change.object_id = row.pk

    def _write(self, table: ObjectTable[Any]) -> None:
        saved = self._saved[table]
        values = [entry.rows() for _, entry in saved]
        names = [field.name for field in table.fields]
        own = Part(table.model, "", tuple(table.fields))
        rows = self._rows(
            own,
            [(c, [columns[n] for n in names]) for (c, _), (columns, _) in zip(saved, values, strict=True)],
        )
        if len(rows) < len(saved):
            return
        for change, row in rows:
            row.pk = change.object_id
        _upsert(table, [row for _, row in rows], names)
        for change, row in rows:
            change.object_id = row.pk
        ids = [row.pk for _, row in rows]
        for relation, part in table.parts.items():
            part.model.objects.filter(**{f"{part.owner}__in": among(ids)}).delete()
            given = [
                (c, row) for (c, _), (_, parts) in zip(saved, values, strict=True) for row in parts[relation]
            ]
            part.model.objects.bulk_create([row for _, row in self._rows(part, given)], BATCH)
        written_in_bulk.send(table.model, ids=ids)

    def _rows(
        self, part: Part, given: Sequence[tuple[ObjectChange, Sequence[Any]]]
    ) -> list[tuple[ObjectChange, Any]]:
        """An unsaved row for each set of values that is valid. The others' faults are noted."""
        targets = [
            _targets(field, (values[at] for _, values in given)) for at, field in enumerate(part.fields)
        ]
        checks = FieldChecks(part.model, [code_field(part.model)])
        rows = []
        for change, values in given:
            row, faults = part.model(**{f"{part.owner}_id": change.object_id} if part.owner else {}), []
            for field, known, value in zip(part.fields, targets, values, strict=True):
                if value is None:
                    value = "" if isinstance(field, CharField) else None
                elif field.is_relation:
                    related: Any = field.related_model
                    if value not in known:
                        faults.append(("", f"There is no {related._meta.verbose_name} “{value}”."))
                    elif related is part.model and value == change.key_after:
                        faults.append((field.name, "It cannot refer to itself."))
                    value = known.get(value)
                setattr(row, field.attname, value)
            faults += checks.faults(row, unread=())
            self._note(change, faults)
            rows += [] if faults else [(change, row)]
        return rows

    def _save_steps(self) -> None:
        changed = [change for change, _ in self._saved.get(objects.RULES, ())]
        stored = models.Rule.objects.in_bulk([change.object_id for change in changed])
        for change in changed:
            with self._blaming([change]):
                parse_rule(change.key_after or "", change.after["steps"])
        if changed:
            with self._blaming(changed):
                save_rules({stored[change.object_id]: change.after["steps"] for change in changed})

    def _clean(self, table: ObjectTable[Any]) -> None:
        """Run each model's own `clean`, which follows links and so must see all the objects in place."""
        links = [field.name for field in table.fields if field.is_relation]
        for batch in batches(change for change, _ in self._saved[table]):
            changes = {change.object_id or 0: change for change in batch}
            for row in (
                table.model.objects.filter(pk__in=among(changes)).select_related(*links).order_by("pk")
            ):
                try:
                    row.clean()
                except ValidationError as error:
                    self._note(changes[row.pk], messages(error))

    def _check_contracts(self) -> None:
        contracts, changed_rules = self._saved.get(objects.CONTRACTS, ()), self._saved.get(objects.RULES, ())
        rules = load_rules(
            None if changed_rules else {each.rule for _, own in contracts for each in own.rules}
        )
        for change, entry in contracts:
            dated = [DatedRule(each.rule, each.period) for each in entry.rules]
            discounts = [each.as_discount() for each in entry.discounts]
            faults = contract_rule_faults(dated, rules) + discount_faults(discounts, get_default_timezone())
            self._faults += [(change, fault) for fault in faults]
        self._stop_on_faults()
        if changed_rules:
            with self._blaming([change for change, _ in changed_rules]):
                check_assigned_rules(rules)

    def _check_units(self) -> None:
        """A product, or a variant that is sold as it is, must keep the units that it has offers in."""
        resold = {
            change.object_id or 0: change
            for change, _ in self._saved.get(objects.PRODUCTS, ())
            if change.before
            and any(change.before[name] != change.after[name] for name in ("units", "parent"))
        }
        products = Product.objects.filter(Q(pk__in=among(resold)) | Q(parent__in=among(resold)))
        for items in Catalog().in_batches(products) if resold else ():
            for item, fault in stranded_offers(items):
                self._faults.append((resold.get(item.id or 0) or resold[item.parent_id or 0], fault))

    def _note(self, change: ObjectChange, faults: Iterable[tuple[str, str]]) -> None:
        self._faults += [(change, f"{field}: {message}" if field else message) for field, message in faults]

    @contextmanager
    def _blaming(self, changes: Sequence[ObjectChange]) -> Iterator[None]:
        """Turn a refusal into a conflict of these objects."""
        try:
            yield
        except Refusal as refusal:
            place = self._place(changes[0]) if len(changes) == 1 else changes[0].section
            lines = (f"{place}: {line}" for line in str(refusal).splitlines())
            raise Conflict("\n".join(lines), objects=[(c.section, c.object_id) for c in changes]) from None

    def _stop_on_faults(self) -> None:
        if self._faults:
            lines = [f"{self._place(change)}: {fault}" for change, fault in self._faults[:_MOST_FAULTS]]
            lines += ["There are more faults than these."] if len(self._faults) > len(lines) else []
            raise Conflict("\n".join(lines), objects=[(c.section, c.object_id) for c, _ in self._faults])


def _upsert(table: ObjectTable[Any], rows: list[Any], fields: list[str]) -> None:
    table.model.objects.bulk_create(
        rows, BATCH, update_conflicts=True, update_fields=fields, unique_fields=["pk"]
    )


def _targets(field: Any, codes: Iterable[str | None]) -> dict[str, Any]:
    """For a link, what it stores for each of those `codes` that exist."""
    wanted = {code for code in codes if code} if field.is_relation else set()
    if not wanted:
        return {}
    code = code_field(field.related_model)
    rows = field.related_model.objects.filter(**{f"{code}__in": among(wanted)}).order_by()
    return dict(rows.values_list(code, field.target_field.name))


def _unlink(table: ObjectTable[Any], ids: list[int]) -> None:
    """Make objects that are to be deleted name nothing, so that the order in which they go is free."""
    rows = table.model.objects.filter(pk__in=among(ids))
    if not table.entry.code_field:
        rows.delete()
        return
    for model, owner in {(model, owner) for model, owner, _ in table.links if model is not table.model}:
        model.objects.filter(**{f"{owner}__in": among(ids)}).delete()
    blanks: dict[str, Any] = {field.name: None for field in table.fields if field.is_relation}
    if blanks := {"steps": []} if table.section == Section.RULES else blanks:
        rows.update(**blanks)


def _with_offers(table: ObjectTable[Any], changes: Mapping[int, ObjectChange]) -> Iterable[int]:
    """The ids of those of these objects that some offer names."""
    offers = models.Offer.objects.order_by()
    if field := _OFFER_FIELDS.get(table.section):
        return offers.filter(**{f"{field}__in": among(changes)}).values_list(field, flat=True).distinct()
    if table.section not in (*_AUDIENCE_KINDS, Section.PRICE_TYPES):
        return ()
    audiences = map(
        Audience.parse, offers.filter(audience__gt="").values_list("audience", flat=True).distinct()
    )
    kind = _AUDIENCE_KINDS.get(table.section)
    named = (
        {each.code for each in audiences if each.kind == kind} if kind else {each.kind for each in audiences}
    )
    return [pk for pk, change in changes.items() if change.key_before in named]
