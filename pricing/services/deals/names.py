"""Finding the products, categories and units that people mean by a code or a name."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Model, Q
from django.db.models.functions import Lower

from pricing.services.data.codes import code_field
from pricing.services.data.database import among


class Named(NamedTuple):
    """An object that a text may mean."""

    model: type[Model]
    code: str
    name: str


def meant_by(texts: Collection[str], *models: type[Model]) -> dict[str, list[Named]]:
    """For each text, the objects that it means. More than one is for the user to choose between.

    Those are the ones with just this code, or else with this code in another case, or else with this name.
    """
    found: dict[str, list[Named]] = defaultdict(list)
    for model in models:
        for each in _read(model, Q(**{f"{code_field(model)}__in": among(texts)})) if texts else ():
            found[each.code].append(each)
    rest = set(texts) - found.keys()
    by_code, by_name = defaultdict(list), defaultdict(list)
    # SQLite lowers only ASCII letters.
    lowered = among({form for text in rest for form in (text.lower(), text.encode().lower().decode())})
    for model in models if rest else ():
        for each in _read(model, Q(lower_code__in=lowered) | Q(lower_name__in=lowered)):
            by_code[each.code.lower()].append(each)
            by_name[each.name.lower()].append(each)
    return {text: found[text] or by_code[text.lower()] or by_name[text.lower()] for text in texts}


def _read(model: type[Model], where: Q) -> list[Named]:
    field = code_field(model)
    rows = model._default_manager.alias(lower_code=Lower(field), lower_name=Lower("name")).filter(where)
    return [Named(model, code, name) for code, name in rows.order_by(field).values_list(field, "name")]
