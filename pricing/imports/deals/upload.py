"""The discounts and net prices of many deals in one file: a row each, or discounts as a matrix."""

from collections.abc import Callable, Collection, Mapping, Sequence

from django.contrib.auth.models import User

from catalog.file_problems import ProblemLog
from catalog.resources.headings import CellKind, Heading
from pricing import models
from pricing.imports.deals.merging import merge_terms
from pricing.imports.deals.parties import find_deals
from pricing.imports.deals.rows import (
    PARTY_COLUMNS,
    Meanings,
    TermLog,
    TermReader,
    find_parties,
    find_subjects,
    is_matrix_column,
)
from pricing.imports.options import ImportOptions
from pricing.imports.records.kinds import DraftedKind
from pricing.imports.records.matching import Match
from pricing.imports.records.sheets import Sheet
from pricing.imports.tables.cells import unescape
from pricing.services.deals.drafting import draft_deals


class DealUpload(DraftedKind):
    name, noun = "deals", "deals"
    about = (
        "Give a row for each discount and net price: the rows for one product or category replace what that "
        "deal has for it, and all else stays. Or give a matrix, with a row for each account or group and a "
        "column for each category and for “Everything”, or the other way round: a blank cell takes that "
        "discount away."
    )
    permissions = (
        *("contracts.add_contract", "contracts.change_contract"),
        *("pricing.add_pricelist", "pricing.change_offer", "pricing.view_offer"),
    )
    options = ("currency",)
    list_route = "admin:contracts_contract_changelist"
    headings = (
        Heading(
            "account",
            CellKind.CODE,
            ("account number", "account no", "customer", "customer code", "customer number", "customer no"),
            hint="Its code or name. The row goes to the account’s own running deal, or else to a new one.",
        ),
        Heading("group", CellKind.CODE, hint="In place of an account."),
        Heading(
            "contract",
            CellKind.CODE,
            ("contract code", "deal"),
            hint="A contract’s code, to say which deal is meant. A new code makes a new deal.",
        ),
        Heading("name", CellKind.TEXT, ("account name", "customer name", "company"), hint="Not read."),
        Heading(
            "deal_from",
            CellKind.START,
            ("deal start", "contract from", "contract start"),
            hint="The deal’s first day. With no contract’s code, dates that no deal has make a new one.",
        ),
        Heading(
            "deal_until",
            CellKind.END,
            ("deal end", "contract until", "contract end"),
            hint="Its last day. A blank leaves either date as it is.",
        ),
        Heading("category", CellKind.CODE, hint="Its code or name. With no category and no SKU, everything."),
        Heading("sku", CellKind.CODE),
        Heading("min_quantity", CellKind.QUANTITY, label="Minimum quantity", hint="If blank, any quantity."),
        Heading(
            "discount",
            CellKind.RAW,
            ("percent", "percent off", "discount percent", "discount pct", "rabatt", "remise", "descuento"),
            hint="12 or 12%.",
        ),
        Heading(
            "net_price", CellKind.RAW, ("net", "price", "unit price", "nettopreis"), hint="For one unit."
        ),
        Heading("per", CellKind.QUANTITY, hint="100, if the net price is that of 100 units."),
        Heading("currency", CellKind.TEXT, hint="If blank, that of the deal’s net prices or of its store."),
        Heading("unit", CellKind.CODE, hint="If blank, the product’s default unit."),
        Heading("valid_from", CellKind.START, ("from",), hint="For a row that starts after its deal does."),
        Heading(
            "valid_until", CellKind.END, ("until", "to"), hint="For a row that ends before its deal does."
        ),
        Heading("max_quantity", CellKind.QUANTITY, label="Maximum quantity", hint="Of a net price."),
        Heading("market", CellKind.CODE, hint="Of a net price."),
        Heading("audience", CellKind.CODE, hint="Of a net price."),
        Heading("precedence", CellKind.TEXT, hint="Of a net price."),
        Heading("delete", CellKind.TEXT, hint="Yes takes the row’s discount or net price away."),
    )

    def is_heading(self, header: str) -> bool:
        """Whether a header is one of the headings, and so cannot head a column of a matrix."""
        return bool(super().recognise([header]))

    def recognise(self, headers: Sequence[str]) -> dict[int, Match]:
        """In a matrix, the other headers are categories if the rows name customers, and else customers.

        Many rows are tried as the header, so the database is asked only about one that could head a matrix.
        """
        matches = super().recognise(headers)
        named = {match.heading.name for match in matches.values()}
        others = {at: unescape(header) for at, header in enumerate(headers) if header and at not in matches}
        if named & {"discount", "net_price"}:
            return matches
        if named:
            return matches | _matrix(others, find_subjects if named & set(PARTY_COLUMNS) else find_parties)
        if others and list(others) == list(range(1, len(others) + 1)):  # The corner is blank.
            for first, find in (("account", find_subjects), ("category", find_parties)):
                if len(columns := _matrix(others, find)) * 2 > len(others):
                    return super().recognise([first]) | columns
        return {}

    def words_for(self, meaning: str) -> str:
        return (
            f"Discounts: {meaning.replace(':', ' ', 1)}"
            if is_matrix_column(meaning)
            else super().words_for(meaning)
        )

    def draft(
        self, sheet: Sheet, *, options: ImportOptions, user: User | None, reason: str, log: ProblemLog
    ) -> models.ChangeSet | None:
        terms, term_log = TermReader(sheet, log).terms(), TermLog(sheet, log)
        deals = merge_terms(find_deals(terms, term_log), term_log, currency=options.currency)
        if log.errors:
            return None
        return draft_deals(deals, user=user, source=models.ChangeSet.Source.FILE, reason=reason)

    def _is_header(self, cells: Sequence[str], mapping: Mapping[str, str]) -> bool:
        """No one heading is needed, but a title such as “Contract” names only one."""
        return len(self.recognise(cells)) + len(mapping.keys() & set(cells)) > 1


def _matrix(headers: dict[int, str], find: Callable[[Collection[str]], Meanings]) -> dict[int, Match]:
    """The columns whose header means just one of the things that `find` finds."""
    meant = find(set(headers.values()))
    return {
        at: Match(Heading(meant[header][0], CellKind.RAW))
        for at, header in headers.items()
        if len(meant[header]) == 1
    }
