"""The products that must be checked again when some shoppers' terms have changed."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from catalog.models import Product, category_paths
from pricing import models
from pricing.engine.health.precedents import Precedents
from pricing.engine.health.recipes import AUDIENCE, CATEGORY, LIST, PRODUCT, Trait
from pricing.services.data.database import BATCH, among
from pricing.services.health.reach import Reach
from pricing.services.health.survey import Survey


def skus_in_doubt(survey: Survey, reach: Reach) -> set[str]:
    """The SKUs whose findings may change with a reach's shoppers: those that have any, or gain one."""
    stored = models.Finding.objects.exclude(shoppers=None).exclude(product=None)
    skus = set(stored.values_list("product__sku", flat=True))
    if not survey.shoppers(reach):
        return skus
    products = Product.objects.filter(pk__in=among(_without_precedent(survey, reach)))
    shoppers = Reach(audiences=reach.audiences, contracts=reach.contracts)
    return skus | {
        product.item.sku
        for product in survey.products(shoppers, products)
        if product.item.sku not in skus and survey.product_findings(product)
    }


def _without_precedent(survey: Survey, reach: Reach) -> Iterator[int]:
    """The ids of the products for which no other shoppers' prices vouch. No price is read to tell."""
    rows = Product.objects.order_by().values_list("pk", "sku", "parent", "category")
    products = {pk: (sku, parent, category) for pk, sku, parent, category in rows.iterator(BATCH)}
    if survey.prices.provided:
        yield from products
        return
    precedents = Precedents(survey.prices, survey.shoppers(reach), _offer_moments(survey.at))
    unsure = {
        *models.CloseTiers.objects.values_list("product", flat=True),
        *models.StalePrices.objects.values_list("product", flat=True),
    }
    offered = _traits_of_offers(survey)
    paths = {pk: [(CATEGORY, code) for code in path] for pk, path in category_paths().items()}
    for pk, (sku, parent, category) in products.items():
        traits = [(PRODUCT, sku), *offered.get(pk, ())]
        if parent and parent in products:
            parents_sku, _, parents_category = products[parent]
            traits += ((PRODUCT, parents_sku), *offered.get(parent, ()))
            category = category or parents_category
        if (
            pk in unsure
            or parent in unsure
            or not precedents.vouch_for(traits + paths.get(category or 0, []))
        ):
            yield pk


def _traits_of_offers(survey: Survey) -> dict[int, list[Trait]]:
    """By product id, the lists that hold it and the audiences that it has offers for."""
    traits: dict[int, list[Trait]] = defaultdict(list)
    lists = {survey.shop.lists[code].id or 0: (LIST, code) for code in survey.prices.book.lists}
    held = models.OptimizedPrices.objects.filter(price_list__in=among(lists)).order_by("price_list")
    for list_id, pk in held.values_list("price_list", "product").iterator(BATCH):
        traits[pk].append(lists[list_id])
    offers = models.Offer.objects.filter(audience__gt="").order_by()
    for pk, audience in offers.values_list("product", "audience").distinct():
        traits[pk].append((AUDIENCE, audience))
    return traits


def _offer_moments(at: datetime) -> Iterator[datetime]:
    for end in ("valid_from", "valid_until"):
        later = models.Offer.objects.filter(**{f"{end}__gt": at}).order_by()
        yield from later.values_list(end, flat=True).distinct()
