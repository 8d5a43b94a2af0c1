"""Price files as a kind of upload, and what a user must be allowed to do to import one."""

from collections.abc import Mapping
from typing import IO, Any

from django.contrib.auth.models import User

from catalog.file_problems import ProblemLog
from pricing import models
from pricing.imports.answers import list_subject
from pricing.imports.columns.synonyms import LABELS
from pricing.imports.options import ImportOptions
from pricing.imports.plan.importing import ImportPlan, plan_import, run_import
from pricing.imports.plan.reading import Reading, open_prices
from pricing.imports.tables.table import FileTable
from pricing.imports.uploads.base import UploadKind, require
from pricing.services.changes import jobs
from pricing.services.costs import VIEW_COSTS
from pricing.services.data.codes import list_or_none
from pricing.services.errors import some
from pricing.services.sight import check_list

_TO_CREATE = {
    "units": ("catalog.add_unit", "add the units"),
    "markets": ("contracts.add_market", "add the markets"),
    "groups": ("contracts.add_customergroup", "add the customer groups"),
    "product_units": ("catalog.change_product", "add units to the products"),
    "categories": ("catalog.add_category", "add the categories"),
    "parents": ("catalog.add_product", "add the parent products"),
    "cost_list": (VIEW_COSTS, "start the cost list"),
}


class PriceUpload(UploadKind):
    """A file of one list's offers."""

    name = noun = "prices"
    permissions = ("pricing.change_offer",)
    preview_permissions = ("pricing.view_offer", "pricing.view_changeset")
    options = tuple(ImportOptions.model_fields)

    @property
    def labels(self) -> Mapping[str, str]:
        return LABELS

    def subject(self, options: ImportOptions) -> str:
        return list_subject(options.list_code)

    def check(self, options: ImportOptions, user: User) -> None:
        require(user, "pricing.change_offer", "change prices")
        check_list(options.list_code, user)
        if options.create_products:
            require(user, "catalog.add_product", "create products")
        if list_or_none(options.list_code) is None:
            require(
                user, "pricing.add_pricelist", f"create a price list, and there is no “{options.list_code}”"
            )

    def check_draft(self, change_set: models.ChangeSet, user: User) -> None:
        for kind, codes in change_set.creates.items():
            permission, deed = _TO_CREATE[kind]
            require(user, permission, f"{deed} {some(list(codes))}, which this file needs")

    def is_large(self, options: ImportOptions) -> bool:
        offers = models.Offer.objects.filter(price_list__code=options.list_code).order_by()
        return options.replace == "list" and offers[jobs.LARGE - 1 :].exists()

    def open(
        self, file: IO[bytes], options: ImportOptions, reading: Reading, log: ProblemLog
    ) -> tuple[FileTable, int]:
        table, layout = open_prices(file, options, reading, log)
        return table, layout.columns.get("sku", 0)

    def plan(self, **arguments: Any) -> ImportPlan:
        return plan_import(**arguments)

    def run(self, **arguments: Any) -> ImportPlan:
        return run_import(**arguments)
