"""Short ways to draft a change to a list."""

from django.contrib.auth.models import User

from pricing.engine.editing.edits import merge_offers
from pricing.services.changes.drafts import ProductChange, draft
from pricing.services.data.codes import find_list
from pricing.services.data.offer_table import stored_offers
from pricing.services.data.products import require_items
from pricing.services.schema import OfferData


def draft_of(rows, *, code="l", by=None, effective=None, reason=""):
    """A draft that gives the products in `rows`, made by `tests.shop.offers`, just those offers."""
    price_list = find_list(code)
    items = require_items(row["sku"] for row in rows)
    stored = stored_offers(price_list.pk, (item.id for item in items.values()))
    changes = []
    for sku, item in sorted(items.items()):
        wanted = [OfferData.model_validate(row).as_offer("each") for row in rows if row["sku"] == sku]
        edits = merge_offers(item, stored[item.id], wanted, replace=True, effective=effective)
        changes.append(ProductChange(item, stored[item.id], edits))
    user = by and User.objects.get(username=by)
    return draft(price_list=price_list, changes=changes, source="grid", user=user, reason=reason)
