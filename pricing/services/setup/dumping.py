"""Writing the whole shop as a setup file, with every field given and in a stable order."""

from collections.abc import Iterable
from typing import Any, get_args

from django.db.models import Model, QuerySet
from pydantic import BaseModel

from catalog.models import Product
from catalog.numbers import plain
from contracts.models import Contract, Customer
from pricing import models
from pricing.engine.rules.validation import Rules
from pricing.services.data.codes import code_field, code_of
from pricing.services.data.database import snapshot
from pricing.services.data.offer_table import read_offers
from pricing.services.rules.storage import load_rules
from pricing.services.schema import OfferData
from pricing.services.setup import schema
from pricing.services.setup.objects import SECTIONS

Json = dict[str, Any]

_RELATED = {
    "products": ["unit_links__unit"],
    "customers": ["price_codes"],
    "price_lists": ["schedule"],
    "constants": ["currency_values"],
    "contracts": [*(field.name for field in Contract._meta.many_to_many), "dated_rules__rule"],
}


def dump_setup() -> Json:
    """What `load_setup` turns an empty database into this shop with. Offers are those entered."""
    with snapshot():
        rules = load_rules()
        data: Json = {"settings": _fields(schema.SettingsEntry, models.PricingSettings.load())}
        for section, model in SECTIONS.items():
            [shape] = get_args(schema.Setup.model_fields[section].annotation)
            rows = _with_links(model).prefetch_related(*_RELATED.get(section, ())).order_by(code_field(model))
            data[section] = [_fields(shape, row) | _parts(row, rules) for row in rows.iterator(2000)]
        data["rates"] = [_fields(schema.RateEntry, rate) for rate in models.Rate.objects.all()]
        assignments = _with_links(models.Assignment).prefetch_related("lists__price_list")
        data["assignments"] = [
            _fields(schema.AssignmentEntry, row)
            | {"lists": [_fields(schema.AssignedListEntry, e) for e in row.lists.all()]}
            for row in assignments.order_by("pk")
        ]
    return {section: data[section] for section in schema.Setup.model_fields}


def _with_links(model: type[Model]) -> QuerySet[Any]:
    links = [field.name for field in model._meta.concrete_fields if field.is_relation]
    return model._default_manager.select_related(*links)


def _fields(shape: type[BaseModel], row: Model) -> Json:
    """The fields that `row` has in common with `shape`, a linked object as its code."""
    own = {field.name for field in row._meta.concrete_fields}
    values = {name: getattr(row, name) for name in shape.model_fields if name in own}
    values |= {name: code_of(value) for name, value in values.items() if isinstance(value, Model)}
    data = shape.model_construct(**values).model_dump(mode="json", include=set(values))
    return {
        name: data[name] for name in sorted(data, key=lambda name: name not in ("code", "sku", "username"))
    }


def _codes(rows: Iterable[Model]) -> list[str]:
    return sorted(map(code_of, rows))


def _parts(row: Model, rules: Rules) -> Json:
    match row:
        case Product():
            others = {link.unit.code: link.size for link in row.unit_links.all()}
            return {
                "units": [row.unit_id, *others] if row.unit_id or others else None,
                "unit_sizes": {code: plain(size) for code, size in others.items() if size},
            }
        case Customer():
            return {
                "price_codes": dict(sorted((held.price_type_id, held.code) for held in row.price_codes.all()))
            }
        case models.PriceList():
            offers = read_offers(row.offers.order_by("product__sku", "min_quantity", "pk"), "product__sku")
            return {
                "schedule": [_fields(schema.DatedEntry, window) for window in row.schedule.all()],
                "offers": [OfferData.of(sku, offer).model_dump(mode="json") for offer, (sku,) in offers],
            }
        case models.Constant():
            return {"values": {each.currency: plain(each.value) for each in row.currency_values.all()}}
        case models.Rule():
            return {"steps": rules[row.code].steps_as_data()}
        case Contract():
            return {
                "accounts": _codes(row.accounts.all()),
                "groups": _codes(row.groups.all()),
                "include": {
                    "categories": _codes(row.include_categories.all()),
                    "skus": _codes(row.include_products.all()),
                },
                "exclude": {
                    "categories": _codes(row.exclude_categories.all()),
                    "skus": _codes(row.exclude_products.all()),
                },
                "rules": [_fields(schema.DatedRuleEntry, dated) for dated in row.dated_rules.all()],
            }
    return {}
