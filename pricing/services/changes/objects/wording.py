"""Changes to objects in a merchandiser's words: “Mark down 5%” beside “Mark down 50%”.

A field that is a column of its model is worded from that column. The others are in `_PARTS`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from difflib import SequenceMatcher
from functools import partial
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db.models import OuterRef, QuerySet, Subquery
from django.utils.text import capfirst
from django.utils.timezone import get_default_timezone

from catalog.models import show_size
from catalog.numbers import grouped
from contracts.dates import show_moment, show_period
from pricing.engine.rules.steps import Branch, ReferenceKind, Rule, Step
from pricing.engine.rules.wording import show_condition, show_step
from pricing.engine.terms import show_discount
from pricing.models import ChangeSet, ListChange, ObjectChange, Section
from pricing.services.data import entries
from pricing.services.data.codes import MODELS, find_names
from pricing.services.data.objects import TABLES
from pricing.services.errors import some
from pricing.services.sight import UNNAMED_RULE, hidden_from, rule_name

Namer = Callable[[str, str], str]
"""Gives the name of an object from its kind and its code."""

MOST_UNCHANGED = 8
"""A field with more unchanged lines than this only counts them, unless their order matters."""
_KIND_OF_MODEL = {model: kind for kind, model in MODELS.items() if kind != ReferenceKind.PRODUCT}


class Line(NamedTuple):
    """A value, or one of several, such as a step of a rule. The steps on a path have a greater `depth`."""

    text: str
    depth: int = 0
    differs: bool = False


class FieldChange(NamedTuple):
    """One field of an object, before and after. A side is empty where the object does not exist."""

    heading: str
    old: list[Line]
    new: list[Line]
    unchanged: int = 0
    """How many lines are left out of both sides."""


class WordedChange(NamedTuple):
    """A change to an object, with the fields that differ."""

    change: ObjectChange
    fields: list[FieldChange]


class Wording(NamedTuple):
    """How one field of an entry is shown."""

    heading: str
    lines: Callable[[Any, Namer], Iterable[str | Line]]
    """Takes the whole entry."""
    blank: str = "None"
    in_order: bool = False


_WITHHELD = FieldChange("Price rules", [Line(UNNAMED_RULE)], [Line("Another rule", differs=True)])


def word_changes(changes: Iterable[ObjectChange], user: User | None = None) -> list[WordedChange]:
    """The changes, saved or not, in words for `user`. It takes a query for each kind of object named."""
    changes, named = list(changes), set()

    def note(kind: str, code: str) -> str:
        named.add((kind, code))
        return code

    by_code = [list(_fields(change, note)) for change in changes]
    names = find_names(named)

    def name(kind: str, code: str) -> str:
        found = names.get(kind, {}).get(code)
        if kind == ReferenceKind.RULE and user and hidden_from(user).lists:
            # Of a rule that has gone, or has another code now, nobody can say that it was harmless.
            return rule_name(code, found, user) if found else UNNAMED_RULE
        return found or code

    worded = []
    for change, coded in zip(changes, by_code, strict=True):
        # Two objects can share a name, and then only their codes show what changed.
        by_name = {field.heading: field for field in _fields(change, name)}
        if user and hidden_from(user).lists and change.section == Section.CONTRACTS:
            coded = [_WITHHELD if field.heading == _WITHHELD.heading else field for field in coded]
        worded.append(WordedChange(change, [by_name.get(field.heading, field) for field in coded]))
    return worded


def with_subjects(change_sets: QuerySet[ChangeSet]) -> QuerySet[ChangeSet]:
    """The change sets with all that `subject` reads, so that it takes no query."""
    first = ObjectChange.objects.filter(change_set=OuterRef("pk"))[:1]
    return change_sets.prefetch_related("list_changes").annotate(
        first_section=Subquery(first.values("section")), first_label=Subquery(first.values("label"))
    )


def subject(change_set: ChangeSet) -> str:
    """What a change set is about: “Standard”, or “Price rule “Trade” and 2 more; offers of Standard”."""
    lists = some([show_list(each) for each in change_set.lists], 3)
    if not change_set.object_counts:
        return lists or "Nothing"
    read = vars(change_set)
    if "first_label" in read:
        first = ObjectChange(section=read["first_section"], label=read["first_label"])
    else:
        first = change_set.object_changes.only("change_set", "section", "label")[0]
    others = change_set.object_count - 1
    objects = capfirst(str(first)) + (f" and {others:,} more" if others else "")
    return f"{objects}; offers of {lists}" if change_set.products else objects


def show_list(edited: ListChange) -> str:
    """A list that a change set edits, which may be new or deleted."""
    if edited.price_list_id is None:
        return f"{edited} (new)"
    return str(edited) if edited.price_list else f"{edited} (deleted)"


def wordings(section: str) -> dict[str, Wording]:
    """The wording of each field of a section's entries, in the order shown."""
    table = TABLES[section]
    columns = {field.name: _column(field) for field in table.fields if field.name in table.entry.model_fields}
    return columns | _PARTS.get(section, {})


def _fields(change: ObjectChange, name: Namer) -> Iterator[FieldChange]:
    """The fields that differ or, of an object that comes or goes, those that are filled in."""
    table = TABLES[change.section]
    sides = [table.parse(record) if record else None for record in (change.before, change.after)]
    for wording in wordings(change.section).values():
        old, new = (_lines(wording, entry, name) for entry in sides)
        if old == new:
            continue
        if all(sides):
            blank = [Line(wording.blank)]
            yield _compared(wording, old or blank, new or blank)
        else:
            yield FieldChange(wording.heading, old, new)


def _lines(wording: Wording, entry: entries.Entry | None, name: Namer) -> list[Line]:
    lines = wording.lines(entry, name) if entry else ()
    return [Line(line) if isinstance(line, str) else line for line in lines]


def _compared(wording: Wording, old: list[Line], new: list[Line]) -> FieldChange:
    """Both sides, with the lines marked that the other side lacks."""
    blocks = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    shared = sum(block.size for block in blocks)
    unchanged = shared if shared > MOST_UNCHANGED and not wording.in_order else 0

    def marked(lines: list[Line], starts: Iterable[tuple[int, int]]) -> list[Line]:
        same = {at for start, size in starts for at in range(start, start + size)}
        flagged = (line._replace(differs=at not in same) for at, line in enumerate(lines))
        return [line for line in flagged if line.differs or not unchanged]

    return FieldChange(
        wording.heading,
        marked(old, ((block.a, block.size) for block in blocks)),
        marked(new, ((block.b, block.size) for block in blocks)),
        unchanged,
    )


def _column(field: Any) -> Wording:
    blank = {"valid_from": "No start", "valid_until": "No end"}.get(field.name, "None")
    return Wording(capfirst(field.verbose_name), partial(_column_value, field), blank)


def _column_value(field: Any, entry: entries.Entry, name: Namer) -> list[str]:
    value = getattr(entry, field.name)
    if value is None or value == "":
        return []
    if field.related_model in _KIND_OF_MODEL:
        return [name(_KIND_OF_MODEL[field.related_model], value)]
    if field.choices:
        return [str(dict(field.flatchoices).get(value, value))]
    if isinstance(value, bool):
        return ["Yes" if value else "No"]
    if isinstance(value, datetime):
        return [show_moment(value, end=field.name == "valid_until")]
    return [grouped(value) if isinstance(value, Decimal) else str(value)]


def _units(product: entries.ProductEntry, name: Namer) -> list[str]:
    default, *others = product.units or [None]
    first = f"{default} (default)" if default else "Its usual unit (default)"
    return [first, *filter(None, others)] if default or others else []


def _unit_sizes(product: entries.ProductEntry, name: Namer) -> list[str]:
    default = (product.units or [None])[0] or "of the default unit"
    return [show_size(unit, size, default) for unit, size in sorted(product.unit_sizes.items())]


def _price_codes(customer: entries.CustomerEntry, name: Namer) -> list[str]:
    return [f"{price_type}: {code}" for price_type, code in sorted(customer.price_codes.items())]


def _schedule(price_list: entries.PriceListEntry, name: Namer) -> list[str]:
    return [capfirst(show_period(window.period)) for window in price_list.schedule]


def _assigned_lists(assignment: entries.AssignmentEntry, name: Namer) -> list[str]:
    return [
        name(ReferenceKind.LIST, each.price_list) + ("" if each.merge else " (does not merge)")
        for each in assignment.lists
    ]


def _currency_values(constant: entries.ConstantEntry, name: Namer) -> list[str]:
    return [f"{grouped(value)} in {currency}" for currency, value in sorted(constant.values.items())]


def _steps(rule: entries.RuleEntry, name: Namer) -> Iterator[Line]:
    return _step_lines(Rule(code=rule.code, steps=tuple(rule.steps)).steps, name, 0)


def _step_lines(steps: Sequence[Step], name: Namer, depth: int) -> Iterator[Line]:
    for step in steps:
        yield Line(show_step(step, name), depth)
        for path in step.paths if isinstance(step, Branch) else ():
            yield Line(f"{capfirst(show_condition(path.when, name, get_default_timezone()))}:", depth + 1)
            yield from _step_lines(path.steps, name, depth + 2)


def _named(kind: str, field: str, entry: entries.Entry, name: Namer) -> list[str]:
    return [name(kind, code) for code in sorted(getattr(entry, field))]


def _mentions(side: str, contract: entries.ContractEntry, name: Namer) -> list[str]:
    mentions = getattr(contract, side) or entries.Mentions()
    categories = (f"Category {name(ReferenceKind.CATEGORY, code)}" for code in sorted(mentions.categories))
    return [*categories, *(f"Product {sku}" for sku in sorted(mentions.skus))]


def _dated_rules(contract: entries.ContractEntry, name: Namer) -> list[str]:
    return [f"{name(ReferenceKind.RULE, each.rule)}, {show_period(each.period)}" for each in contract.rules]


def _discounts(contract: entries.ContractEntry, name: Namer) -> list[str]:
    zone = get_default_timezone()
    return [
        show_discount(
            each.as_discount(), zone, name(ReferenceKind.CATEGORY, each.category) if each.category else ""
        )
        for each in contract.discounts
    ]


def _currencies(store: entries.StoreEntry, name: Namer) -> list[str]:
    return sorted(store.currencies)


_PARTS: dict[str, dict[str, Wording]] = {
    Section.PRODUCTS: {
        "units": Wording("Sold in", _units, "Its usual unit"),
        "unit_sizes": Wording("Unit sizes", _unit_sizes),
    },
    Section.STORES: {
        "currencies": Wording("Other currencies", _currencies),
        "markets": Wording("Other markets", partial(_named, "market", "markets")),
    },
    Section.CUSTOMERS: {"price_codes": Wording("Price codes", _price_codes)},
    Section.PRICE_LISTS: {"schedule": Wording("Schedule", _schedule, "Always")},
    Section.ASSIGNMENTS: {"lists": Wording("Lists, by priority", _assigned_lists, in_order=True)},
    Section.CONSTANTS: {"values": Wording("Values by currency", _currency_values)},
    Section.RULES: {"steps": Wording("Steps", _steps, in_order=True)},
    Section.CONTRACTS: {
        "accounts": Wording("Accounts", partial(_named, ReferenceKind.ACCOUNT, "accounts")),
        "groups": Wording("Groups", partial(_named, ReferenceKind.GROUP, "groups")),
        "include": Wording("Includes", partial(_mentions, "include"), "Every product"),
        "exclude": Wording("Excludes", partial(_mentions, "exclude"), "Nothing"),
        "rules": Wording("Price rules", _dated_rules),
        "discounts": Wording("Discounts", _discounts),
    },
}
