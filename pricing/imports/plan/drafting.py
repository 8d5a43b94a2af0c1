"""Drafting a price file's one change set: its offers, what they need created, and new products' costs."""

from collections.abc import Iterable
from tempfile import SpooledTemporaryFile

from django.contrib.auth.models import User
from django.db import transaction

from pricing import models
from pricing.imports.plan.changes import ChangeFinder
from pricing.imports.plan.costs import NewCosts, cost_list_for
from pricing.imports.tables.limits import MB
from pricing.services.changes.drafts import Draft, ProductChange


@transaction.atomic
def draft_import(
    *,
    price_list: models.PriceList,
    changes: Iterable[ProductChange],
    finder: ChangeFinder,
    user: User | None,
    reason: str,
) -> models.ChangeSet:
    """Store the draft of the `changes` that `finder` is yet to find. If that raises, nothing is stored."""
    products = finder.products
    cost_list = cost_list_for(products.file, price_list, user)
    draft = Draft(source=models.ChangeSet.Source.FILE, user=user, reason=reason)
    with SpooledTemporaryFile(4 * MB) as store:
        costs = products.costs = NewCosts(products.file, finder.reader, store) if cost_list else None
        draft.add_offers(price_list, changes, creates=products.creates)
        products.new.finish()
        if cost_list and costs and costs.count:
            counted = draft.change_set.new_products
            draft.add_offers(cost_list, costs.changes())
            draft.change_set.new_products = counted  # They are the same products again.
            products.creates.cost_list = [] if cost_list.pk else [cost_list.code]
    draft.add_creations(products.creates)
    return draft.save()
