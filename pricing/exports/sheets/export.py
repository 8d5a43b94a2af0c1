"""Writing a price sheet in some format, and what becomes of the products that the format cannot hold."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import IO, Any, NamedTuple

from catalog.numbers import counted
from pricing.services.errors import Refusal
from pricing.services.sheets.sheet import PriceSheet, SheetProduct

MOST_NAMED = 50


class Omission(NamedTuple):
    """A product that a file cannot hold, and why, as a sentence."""

    sku: str
    reason: str

    def __str__(self) -> str:
        return f"{self.sku}: {self.reason}"


class CannotHold(Refusal):
    """A file was not written, since it would have these `omissions`. The message names the first of them."""

    def __init__(self, omissions: list[Omission]) -> None:
        lines = [f"The file cannot hold {count_products(omissions)}:", *map(str, omissions[:MOST_NAMED])]
        if len(omissions) > MOST_NAMED:
            lines.append(f"and {len(omissions) - MOST_NAMED:,} more.")
        super().__init__("\n".join(lines))
        self.omissions = omissions


def count_products(omissions: Iterable[Omission]) -> str:
    """“1 product” or “12 products”."""
    return counted(len({each.sku for each in omissions}), "product")


@dataclass
class SheetExport:
    """A sheet on its way into a file, as the format's writer sees it."""

    sheet: PriceSheet
    file: IO[bytes]
    progress: Callable[[int], None] | None = None
    omissions: list[Omission] = field(default_factory=list)
    options: Mapping[str, Any] = field(default_factory=dict)
    """Those of `SheetFormat.options` that were given."""
    note: Callable[[str], None] = lambda text: None
    """Takes a sentence on what whoever uses the file should know of it."""

    def products(self) -> Iterator[SheetProduct]:
        """The sheet's products, leaving out those whose prices are not known."""
        return filter(self.check_known, self.sheet.products(self.progress))

    def check_known(self, product: SheetProduct) -> bool:
        """Whether a product's prices are known. If not, that is an omission."""
        if product.is_known:
            return True
        if self.sheet.version.asks_providers:
            self.leave_out(product.item.sku, "The system that provides its price did not answer.")
        else:
            self.leave_out(product.item.sku, "Its price came from another system, and is no longer known.")
        return False

    def leave_out(self, sku: str, reason: str) -> None:
        self.omissions.append(Omission(sku, reason))


class SheetFormat(NamedTuple):
    """A kind of file that a sheet can be written as."""

    label: str
    extension: str
    write: Callable[[SheetExport], None]
    options: tuple[str, ...] = ()
    """The names of the options that its writer reads."""


def write_sheet(
    sheet: PriceSheet,
    sheet_format: SheetFormat,
    file: IO[bytes],
    *,
    skip_errors: bool = False,
    progress: Callable[[int], None] | None = None,
    options: Mapping[str, Any] | None = None,
    note: Callable[[str], None] = lambda text: None,
) -> list[Omission]:
    """Write `sheet`, and return what was left out. Unless `skip_errors`, any such raises `CannotHold`.

    That is known only at the end, so `file` must be one that can be thrown away.
    """
    export = SheetExport(sheet, file, progress, options=options or {}, note=note)
    if sheet.awaits_recalculation:
        note("Some changes are not in these prices yet: they wait for the next recalculation.")
    sheet_format.write(export)
    if export.omissions and not skip_errors:
        raise CannotHold(export.omissions)
    return export.omissions
