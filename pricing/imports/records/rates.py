"""Files of exchange rates."""

from catalog.resources.base import RecordResource
from catalog.resources.columns import AmountColumn, RecordColumn
from contracts.currencies import currency_fault
from contracts.resources import EndColumn, StartColumn
from pricing.models import Rate


class CurrencyColumn(RecordColumn):
    def read(self, cell: str, current: str) -> str:
        if cell and (fault := currency_fault(cell.upper())):
            raise ValueError(fault)
        return cell.upper()


class RateResource(RecordResource):
    base = CurrencyColumn("base", "from currency", "base currency", required=True, hint="Such as USD.")
    currency = CurrencyColumn("currency", "to currency", "quote currency", required=True, hint="Such as EUR.")
    rate = AmountColumn("rate", "exchange rate", hint="What 1 of the first currency is worth in the second.")
    valid_from = StartColumn()
    valid_until = EndColumn()

    class Meta:
        model = Rate
        import_id_fields = ("base", "currency", "valid_from")
