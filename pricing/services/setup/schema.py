"""The shape of a setup file as a whole."""

from typing import Any

from pricing.services.data import entries
from pricing.services.schema import OfferData, Strict


class ListWithOffers(entries.PriceListEntry):
    offers: list[OfferData] | None = None


class Setup(Strict):
    settings: entries.SettingsEntry | None = None
    units: list[entries.UnitEntry] = []
    markets: list[entries.CodedEntry] = []
    price_types: list[entries.CodedEntry] = []
    categories: list[entries.CategoryEntry] = []
    products: list[entries.ProductEntry] = []
    stores: list[entries.StoreEntry] = []
    groups: list[entries.CodedEntry] = []
    accounts: list[entries.AccountEntry] = []
    customers: list[entries.CustomerEntry] = []
    rates: list[entries.RateEntry] = []
    price_lists: list[ListWithOffers] = []
    assignments: list[entries.AssignmentEntry] = []
    constants: list[entries.ConstantEntry] = []
    rules: list[entries.RuleEntry] = []
    contracts: list[entries.ContractEntry] = []

    def section(self, name: str) -> list[Any]:
        """The entries of one section. The settings count as a section of one, or none."""
        given = getattr(self, name)
        return given if isinstance(given, list) else [given] if given else []
