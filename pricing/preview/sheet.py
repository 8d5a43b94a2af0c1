"""The previewed shopper's price sheet, as a workbook."""

from tempfile import TemporaryFile

from django.core.exceptions import PermissionDenied
from django.http import FileResponse
from django.utils import timezone
from django.utils.text import slugify

from pricing.exports.sheets.export import write_sheet
from pricing.exports.sheets.flat import FLAT
from pricing.exports.sheets.formats import FORMATS
from pricing.preview.refusals import shop_view
from pricing.preview.storefront import Storefront
from pricing.services.data.database import snapshot
from pricing.services.sheets.sheet import PriceSheet


@shop_view
def sheet(storefront: Storefront) -> FileResponse:
    """Bare rows or, with `layout=customer`, the workbook to send."""
    if not storefront.user.has_perm("pricing.view_offer"):
        raise PermissionDenied("Exporting prices needs the permission to view offers.")
    is_to_send, only_list = storefront.text("layout") == "customer", storefront.source["list"] or None
    with snapshot():
        prices = PriceSheet(
            storefront.shopper,
            storefront.version,
            only_list=only_list,
            with_unpriced=not (is_to_send or only_list),
        )
        file = TemporaryFile()  # noqa: SIM115 (the response closes it)
        write_sheet(prices, FORMATS["xlsx"] if is_to_send else FLAT, file, skip_errors=True)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{slugify(_file_name(storefront))}.xlsx")


def _file_name(storefront: Storefront) -> str:
    shopper, drafted = storefront.shopper, storefront.drafted
    parts = [
        "prices",
        storefront.choice.who,
        storefront.source["list"] or shopper.store.code,
        f"draft {drafted.change_set.pk}" if drafted else "",
        "as it stood" if storefront.choice.past else "",
        timezone.localdate(shopper.at).isoformat(),
    ]
    return " ".join(part[:50] for part in parts if part)
