"""Finding the objects that people mean by a code or a name."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import Model, Q

from catalog.file_problems import quoted
from catalog.folding import fold
from catalog.models import Unit
from contracts.audiences import BUILT_IN_PRICE_TYPES, Audience
from pricing.services.data.codes import MODELS, code_field
from pricing.services.data.database import among
from pricing.services.errors import Refusal, some

AUDIENCE = "audience"
_MODELS = MODELS | {"unit": Unit}


class Named(NamedTuple):
    """An object that a text may mean."""

    model: type[Model]
    code: str
    name: str


def meant_by(texts: Collection[str], *models: type[Model]) -> dict[str, list[Named]]:
    """For each text, the objects that it means. More than one is for the user to choose between.

    Those are the ones with just this code, or else with this code in another case, or else with this name.
    Accents count only where something has just those that were typed.
    """
    found: dict[str, list[Named]] = defaultdict(list)
    for model in models if texts else ():
        for each in _read(model, Q((f"{code_field(model)}__in", among(texts)))):
            found[each.code].append(each)
    rest = {text for text in texts if text not in found}
    alike: dict[str, list[Named]] = defaultdict(list)
    folded = among(set(map(fold, rest)))
    for model in models if rest else ():
        for each in _read(
            model, Q((f"{code_field(model)}__folded__in", folded)) | Q(name__folded__in=folded)
        ):
            for key in {fold(each.code), fold(each.name)}:
                alike[key].append(each)
    return {text: found[text] or _closest(text, alike[fold(text)]) for text in texts}


def codes_for(kind: str, texts: Collection[str]) -> dict[str, str | None]:
    """For each text, the code of the object that it means, if any. Refuses one that means several.

    An audience may be named with its kind, as in `account:Acme Ltd`, or without.
    """
    if kind == AUDIENCE:
        return {text: _audience_for(text) for text in texts}
    meant = meant_by(texts, _MODELS[kind])
    return {text: _only(text, [each.code for each in found]) for text, found in meant.items()}


def code_for(kind: str, text: str) -> str:
    """The code that `text` means or, where it means nothing, `text` itself for the caller to judge."""
    return codes_for(kind, [text])[text] or text


def kind_noun(kind: str) -> str:
    return kind if kind == AUDIENCE else str(_MODELS[kind]._meta.verbose_name)


def _audience_for(text: str) -> str | None:
    kind, name = Audience.parse(text)
    if kind.lower() in BUILT_IN_PRICE_TYPES and name:
        kinds, name = {MODELS[kind.lower()]: kind.lower()}, name.strip()
    else:
        kinds, name = {MODELS[each]: each for each in BUILT_IN_PRICE_TYPES}, text
    found = meant_by([name], *kinds)[name]
    return _only(text, [str(Audience(kinds[each.model], each.code)) for each in found])


def _only(text: str, codes: list[str]) -> str | None:
    if len(codes) > 1:
        raise Refusal(f"{quoted(text)} could be any of {some(codes, 10)}. Give the code.")
    return codes[0] if codes else None


def _closest(text: str, alike: list[Named]) -> list[Named]:
    for simplified in (str.lower, fold):
        for field in ("code", "name"):
            if found := [each for each in alike if simplified(getattr(each, field)) == simplified(text)]:
                return found
    return []


def _read(model: type[Model], where: Q) -> list[Named]:
    field = code_field(model)
    rows = model._default_manager.filter(where).order_by(field)
    return [Named(model, code, name) for code, name in rows.values_list(field, "name")]
