"""Every kind of file that can be uploaded."""

from catalog.resources import CategoryResource
from contracts.resources import AccountResource, CustomerResource
from pricing.imports.deals.upload import DealUpload
from pricing.imports.records.contracts import ContractWithRulesResource
from pricing.imports.records.orders import OrderUpload
from pricing.imports.records.products import ProductUpload
from pricing.imports.records.rates import RateResource
from pricing.imports.records.resources import RecordUpload
from pricing.imports.uploads.base import UploadKind
from pricing.imports.uploads.prices import PriceUpload
from pricing.services.errors import NotFound

PRICES = PriceUpload()
KINDS: tuple[UploadKind, ...] = (
    PRICES,
    ProductUpload(),
    RecordUpload(CategoryResource),
    RecordUpload(AccountResource),
    RecordUpload(CustomerResource),
    RecordUpload(ContractWithRulesResource, asks_about_unknown=True),
    DealUpload(),
    RecordUpload(RateResource, asks_about_unknown=True),
    OrderUpload(),
)
"""In the order of the upload page's tabs."""


def find_kind(name: str) -> UploadKind:
    for kind in KINDS:
        if kind.name == name:
            return kind
    raise NotFound(f"There is no kind of upload “{name}”. Choose from {', '.join(k.name for k in KINDS)}.")
