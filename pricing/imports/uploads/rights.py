"""What a user must be allowed to do, to import a file."""

from django.contrib.auth.models import User

from pricing import models
from pricing.imports.options import ImportOptions
from pricing.services.data.codes import list_or_none
from pricing.services.errors import NotAllowed, some

_TO_CREATE = {
    "units": ("catalog.add_unit", "add the units"),
    "markets": ("contracts.add_market", "add the markets"),
    "groups": ("contracts.add_customergroup", "add the customer groups"),
    "product_units": ("catalog.change_product", "add units to the products"),
}


def check_options(options: ImportOptions, user: User) -> None:
    """Raise NotAllowed unless the user may import with these options."""
    _require(user, "pricing.change_offer", "change prices")
    if options.create_products:
        _require(user, "catalog.add_product", "create products")
    if list_or_none(options.list_code) is None:
        _require(user, "pricing.add_pricelist", f"create a price list, and there is no “{options.list_code}”")


def check_creations(change_set: models.ChangeSet, user: User) -> None:
    """Raise NotAllowed unless the user may create the units, markets and groups that a draft needs."""
    for kind, codes in change_set.creates.items():
        permission, deed = _TO_CREATE[kind]
        _require(user, permission, f"{deed} {some(list(codes))}, which this file needs")


def _require(user: User, permission: str, deed: str) -> None:
    if not user.has_perm(permission):
        raise NotAllowed(f"You are not allowed to {deed}.")
