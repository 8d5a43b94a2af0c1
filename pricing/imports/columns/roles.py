"""What each column of a table holds, given all its headers and the user's mapping."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from catalog.file_problems import Answer, ProblemLog, Question, quoted
from pricing.imports.columns.headers import BY_HAND, YEAR, ColumnRole, mapped_role, price_terms, recognise
from pricing.imports.columns.ignored import ask_if_break
from pricing.imports.columns.naming import column_name, columns_named
from pricing.imports.columns.synonyms import BREAK_NAMES, FOR_NEW_PRODUCTS, LABELS, VOLUME_NAMES
from pricing.imports.columns.vendors import find_vendor
from pricing.imports.options import ImportOptions
from pricing.imports.tables.cells import Cell, FileRow, as_written, is_blank
from pricing.imports.tables.table import FileTable, header_key
from pricing.imports.values.numbers import possible_values

Roles = dict[int, ColumnRole]
"""By the column's index. A column that is left out is ignored."""

_COST = 2
"""From this rank on, a price's name is that of a cost."""
_WHOLE = re.compile(r"\d+(?:[,.' ]\d{3})*(?:\.0+)? *(?:\+|[-–] *[\d,.' ]*)?")
_LIKE_A_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+|[A-Za-z]{3}|^[2-7]\d{4}$|^20\d{6}$")


def is_price_header(headers: Sequence[str], mapping: Mapping[str, str]) -> bool:
    """Whether a row names a SKU and a price. A row of data such as `A-1, item, USD` does not."""
    roles = _first_roles(headers, mapping, ProblemLog())
    skus = [index for index, role in roles.items() if role.field == "sku"]
    if not skus and any(role.currency for role in roles.values()):
        skus = [index for index, role in roles.items() if role.field == "name"]
    prices = [role for role in roles.values() if role.field == "price" or role.number]
    if all(role.bare for role in prices) and any(map(str.isdigit, "".join(headers[: min(skus, default=0)]))):
        return False
    return bool(skus and prices)


def assign_roles(table: FileTable, options: ImportOptions, log: ProblemLog) -> tuple[Roles, set[int]]:
    """Each column's role, and the columns mapped to “ignore”. An unclear price is logged as an error."""
    headers, head = table.headers, table.head
    roles = _first_roles(headers, options.mapping, log)
    unwanted = {index for index, role in roles.items() if role.field == "ignore"}
    roles = {
        index: _date_or_quantity(role, samples(head, index))
        for index, role in roles.items()
        if index not in unwanted
    }
    _drop_hidden(roles, table.hidden_columns)
    _drop_comparison_prices(roles)
    _drop_numeric_units(roles, head)
    _settle_numbers(roles, headers, log)
    _settle_bare_currencies(roles, headers, head, log)
    costs = [index for index, role in roles.items() if role.field == "price" and role.rank >= _COST]
    _drop_rivals(roles, headers, log)
    _settle_product_columns(roles, [index for index in costs if index not in roles], headers, options)
    _find_loose_quantity(roles, headers, head, unwanted)
    _fill_in(roles, headers, unwanted)
    for index, header in enumerate(headers) if any(role.quantities for role in roles.values()) else ():
        if index not in roles and index not in unwanted and samples(head, index):
            ask_if_break(header, column_name(headers, index), log)
    return roles, unwanted


def samples(rows: list[FileRow], index: int) -> list[Cell]:
    """The cells of one column of `rows`, without the blanks."""
    return [cells[index] for _, cells in rows if index < len(cells) and not is_blank(cells[index])]


def _first_roles(headers: Sequence[str], mapping: Mapping[str, str], log: ProblemLog) -> Roles:
    """The role that each header has on its own, or that the user's mapping gives it."""
    roles = {index: role for index, header in enumerate(headers) if (role := recognise(header))}
    if vendor := find_vendor(headers):
        own = {at: _with_terms(ColumnRole(name), headers[at]) for at, name in vendor.columns(headers).items()}
        taken = {role.target for role in own.values()}
        kept = [
            at for at, role in roles.items() if role.target not in taken and not vendor.explains(headers[at])
        ]
        roles = {at: roles[at] for at in kept} | own
    for name, target in mapping.items():
        found, role = columns_named(headers, name), mapped_role(target)
        if not found:
            listed = ", ".join(map(quoted, filter(None, headers[:40])))
            log.ask(f"There is no column {quoted(name)} to map. The columns are {listed}.")
        elif not role:
            choices = f"{', '.join(LABELS)}, or one such as “price EUR” or “price 10+”"
            log.ask(f"A column cannot be mapped to {quoted(target)}. Choose from {choices}.")
        else:
            chosen = {index: _with_terms(role, headers[index]) for index in found}
            roles = {i: r for i, r in roles.items() if r.rank == BY_HAND or r.target != role.target} | chosen
    return dict(sorted(roles.items()))


def _with_terms(role: ColumnRole, header: str) -> ColumnRole:
    """A role that is mapped by hand, with the currency and the price unit that only its header names."""
    if role.field not in ("price", "cost"):
        return role
    terms = recognise(header) or price_terms(header.replace("_", " "), in_prose=True)[0]
    if not role.currency:
        role = role._replace(currency=terms.currency, sign=terms.sign)
    return role._replace(per=role.per or terms.per)


def _date_or_quantity(role: ColumnRole, cells: list[Cell]) -> ColumnRole:
    """The role of a column headed “From” or “To”: a date or a quantity, as its cells are."""
    if role.field not in ("from", "to"):
        return role
    dated = all(isinstance(cell, date) or _LIKE_A_DATE.search(as_written(cell)) for cell in cells)
    fields = ("valid_from", "valid_until") if dated else ("min_quantity", "max_quantity")
    return ColumnRole(fields[role.field == "to"], rank=9)


def _drop_hidden(roles: Roles, hidden: frozenset[int]) -> None:
    """Leave out each hidden column that has a visible rival, however much plainer its name is."""
    visible = {role._replace(currency="").target for index, role in roles.items() if index not in hidden}
    for index in hidden & roles.keys():
        role = roles[index]
        beside_currencies = role.currency and any(
            other.currency not in ("", role.currency) for at, other in roles.items() if at not in hidden
        )
        if role.rank != BY_HAND and role._replace(currency="").target in visible and not beside_currencies:
            del roles[index]


def _drop_comparison_prices(roles: Roles) -> None:
    """Beside a price that names no price unit, `Price per kg` is there to compare, and is left out."""
    if any(role.field == "price" and not role.per and role.rank < _COST for role in roles.values()):
        for index, role in list(roles.items()):
            if role.per and role.rank != BY_HAND and not (role.quantities or role.number):
                del roles[index]


def _drop_numeric_units(roles: Roles, head: list[FileRow]) -> None:
    """A column headed `Unit` that holds numbers is a unit price or a price unit, and is judged as unknown."""
    for index in [index for index, role in roles.items() if role.field == "unit" and role.rank != BY_HAND]:
        if (cells := samples(head, index)) and all(map(possible_values, cells)):
            del roles[index]


def _settle_numbers(roles: Roles, headers: Sequence[str], log: ProblemLog) -> None:
    """Decide whether the 2 of `Price 2` pairs it with `Qty 2`, is a quantity, or must be asked about."""
    prices = {index: role for index, role in roles.items() if role.number and role.field == "price"}
    minimums = {index: role for index, role in roles.items() if role.number and role.field == "min_quantity"}
    others = [role for role in roles.values() if role.field == "price" and not role.number]
    if {role.number for role in prices.values()} & {role.number for role in minimums.values()}:
        return
    loose = prices or ({} if others else minimums)
    for index in [index for index, role in roles.items() if role.number]:
        del roles[index]
    numbers = {role.number for role in loose.values()}
    counting = numbers <= {str(number) for number in range(max(len(numbers) + 2, 10))}
    levels = any(numbers == {str(first + step) for step in range(len(numbers))} for first in (1, 2))
    has_price = any(role.rank < _COST for role in others)
    for index, role in loose.items():
        unclear = YEAR.fullmatch(role.number) or (counting and not role.bare) or len(loose) + len(others) == 1
        if role.rank == BY_HAND or not unclear:
            roles[index] = role._replace(field="price", number="", quantities=(role.number, ""), bare=False)
        elif not (has_price and (levels or YEAR.fullmatch(role.number))):
            name = column_name(headers, index)
            meanings = {
                f"Yes, from {role.number}": f"price {role.number}+",
                **(
                    {f"No, it is the price of {role.number} pieces": f"price per {role.number}"}
                    if role.number in ("10", "100", "1000")
                    else {}
                ),
                "No, it is the price of any quantity": "price",
                "No, ignore this column": "ignore",
            }
            answers = [Answer(label, {"mapping": {name: target}}) for label, target in meanings.items()]
            text = f"Is this the price from a quantity of {role.number}?"
            reason = f"It is not clear whether {role.number} is a quantity, a price level or a year."
            log.question(Question(text, reason, answers, "mapping", name))


def _settle_bare_currencies(
    roles: Roles, headers: Sequence[str], head: list[FileRow], log: ProblemLog
) -> None:
    """Decide whether a column headed “EUR” is a price. Beside a cost it is; beside a price it is not."""
    bare = [index for index, role in roles.items() if role.field == "price" and role.bare]
    plain = {index: role.rank for index, role in roles.items() if role.target == "price"}
    if not (bare and plain):
        return
    best = min(plain, key=plain.__getitem__)
    priced = any(re.search(r"\d", as_written(cell)) for index in bare for cell in samples(head, index))
    if priced and plain[best] >= _COST:
        return
    if priced and plain[best] > 0:
        log.question(_which_of([best, *bare], "price", headers))
    for index in bare:
        del roles[index]


def _drop_rivals(roles: Roles, headers: Sequence[str], log: ProblemLog) -> None:
    """Of the columns with one role, keep the one with the plainest header. A tie is logged as an error."""
    best = min((role.rank for role in roles.values() if role.field == "price"), default=0)
    rivals = defaultdict(list)
    for index, role in list(roles.items()):
        if role.field == "price" and best < role.rank >= _COST:  # A cost is no tier of a price.
            del roles[index]
        else:
            rivals[role.target].append(index)
    for target, indexes in rivals.items():
        first, *rest = sorted(indexes, key=lambda index: roles[index].rank)
        tied = [index for index in indexes if roles[index].rank == roles[first].rank]
        if len(tied) > 1 and target not in ("name", *FOR_NEW_PRODUCTS):
            log.question(_which_of(tied, target, headers))
        for index in rest:
            del roles[index]
    for index in [index for index, role in roles.items() if role.field == "price" and not role.currency]:
        _settle_unnamed_currency(index, roles, headers, log)


def _settle_unnamed_currency(index: int, roles: Roles, headers: Sequence[str], log: ProblemLog) -> None:
    """Choose between a price that names no currency and those that name one, since it may be in any."""
    role = roles[index]
    named = {
        at: other.rank
        for at, other in roles.items()
        if other.currency and other._replace(currency="").target == role.target
    }
    if not named:
        return
    best = min(named.values())
    if best == role.rank != BY_HAND:
        log.question(_which_of(sorted([index, *named]), role.target, headers))
    for loser in [index] if best < role.rank else [at for at, rank in named.items() if rank > role.rank]:
        del roles[loser]


def _settle_product_columns(
    roles: Roles, costs: list[int], headers: Sequence[str], options: ImportOptions
) -> None:
    """Keep the columns that only describe new products if any may be created. `costs` lost to a price."""
    if not options.create_products:
        for index in [i for i, role in roles.items() if role.field in FOR_NEW_PRODUCTS]:
            if roles[index].rank != BY_HAND:
                del roles[index]
    elif len(costs) == 1 and all(role.field != "cost" for role in roles.values()):
        cost = recognise(headers[costs[0]])
        if cost and not (cost.quantities or cost.per) and not header_key(headers[costs[0]]).endswith("rate"):
            roles[costs[0]] = cost._replace(field="cost")


def _find_loose_quantity(
    roles: Roles, headers: Sequence[str], head: list[FileRow], unwanted: set[int]
) -> None:
    """In a file with no quantities, take a column such as “Volume” for them if its cells fit."""
    if any(role.field == "min_quantity" or role.quantities for role in roles.values()):
        return
    skus = [index for index, role in roles.items() if role.field == "sku"]
    for index, key in enumerate(map(header_key, headers)):
        if index in roles or index in unwanted or key not in BREAK_NAMES + VOLUME_NAMES:
            continue
        pairs = {(row[sku], row[index]) for sku in skus for _, row in head if max(sku, index) < len(row)}
        several = len(pairs) > len({sku for sku, _ in pairs})
        whole = all(_WHOLE.fullmatch(as_written(cell).strip()) for cell in samples(head, index))
        if whole and (several or key in BREAK_NAMES):
            roles[index] = ColumnRole("min_quantity")
            return


def _fill_in(roles: Roles, headers: Sequence[str], unwanted: set[int]) -> None:
    """Let “Name” stand in for a missing SKU, and a minimum order for a missing minimum quantity."""
    fields = {role.field: index for index, role in roles.items()}
    if "sku" not in fields and "name" in fields and any(role.bare for role in roles.values()):
        before = [index for index in range(fields["name"]) if headers[index] and index not in unwanted]
        if header_key(headers[fields["name"]]) == "name" and all(index in roles for index in before):
            roles[fields["name"]] = ColumnRole("sku")
    stated = "min_quantity" in fields or any(role.quantities for role in roles.values())
    if not stated and "min_order" in fields and roles[fields["min_order"]].rank > 0:
        roles[fields["min_order"]] = ColumnRole("min_quantity")


def _which_of(indexes: list[int], target: str, headers: Sequence[str]) -> Question:
    listed = " and ".join(f"{quoted(headers[index])} (#{index + 1})" for index in indexes)
    names = [column_name(headers, index) for index in indexes]
    answers = [Answer(quoted(name), {"mapping": {name: target}}) for name in names]
    role = "SKU" if target == "sku" else LABELS[target].lower() if target in LABELS else target
    reason = f"The columns {listed} could each be the {role}."
    return Question(f"Which column is the {role}?", reason, answers, "mapping")
