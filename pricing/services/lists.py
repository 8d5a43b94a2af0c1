"""Finding a price list by its code."""

from pricing import models
from pricing.services.database import among
from pricing.services.errors import NotFound


def list_or_none(code: str) -> models.PriceList | None:
    return models.PriceList.objects.filter(code__in=among([code])).first()


def find_list(code: str) -> models.PriceList:
    found = list_or_none(code)
    if found is None:
        raise NotFound(f"There is no price list “{code}”.")
    return found
