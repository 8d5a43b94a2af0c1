"""An offer's form, after someone else has changed that offer."""

from typing import NamedTuple

from django.http import QueryDict

from pricing.admin.offers.forms import OfferForm, form_values
from pricing.engine.offers import Offer


class Difference(NamedTuple):
    label: str
    opened: str
    theirs: str
    mine: str


def differences(opened: Offer, theirs: Offer, mine: Offer) -> list[Difference]:
    """The fields that either person changed."""
    labels = {name: str(field.label or name.capitalize()) for name, field in OfferForm.base_fields.items()}
    versions = [_typed(offer) | {"audience": offer.audience} for offer in (opened, theirs, mine)]
    return [
        Difference((labels | {"audience": "For"})[name], *(version[name] for version in versions))
        for name in Offer._fields
        if len({version[name] for version in versions}) > 1
    ]


def merged(data: QueryDict, opened: Offer, theirs: Offer, mine: Offer) -> QueryDict:
    """The posted `data`, with the other person's values in the fields that the user left alone."""
    result, values = data.copy(), _typed(theirs)
    for name in Offer._fields:
        if getattr(mine, name) == getattr(opened, name):
            for field in ("audience", "audience_kind") if name == "audience" else (name,):
                result[field] = values[field]
    return result


def _typed(offer: Offer) -> dict[str, str]:
    """`offer` as it would be typed into the form."""
    fields = OfferForm.base_fields
    values = {name: fields[name].prepare_value(value) for name, value in form_values(offer).items()}
    return {name: "" if value is None else str(value) for name, value in values.items()}
