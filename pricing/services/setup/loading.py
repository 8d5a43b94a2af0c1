"""Loading a setup file, all or nothing."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import Model
from pydantic import ValidationError

from catalog.models import Category, Product, ProductUnit, Unit
from contracts.fields import validate_currency
from contracts.models import Account, Contract, Customer, CustomerGroup, PriceCode, PriceType, Store
from contracts.periods import Period
from pricing import models
from pricing.engine.contracts import DatedRule
from pricing.services.changes.validation import stranded_offers
from pricing.services.config.lists import save_list, save_settings, set_lists
from pricing.services.data.codes import code_field
from pricing.services.data.products import load_items
from pricing.services.errors import Refusal, problems, show_path
from pricing.services.rules.storage import (
    check_assigned_rules,
    contract_rule_faults,
    load_rules,
    parse_rule,
    save_rules,
)
from pricing.services.setup import schema
from pricing.services.setup.objects import SECTIONS, Objects, at, checked
from pricing.services.setup.offers import replace_list_offers

_GUARDS = ("provider", "requires_approval")
"""A list's offers are loaded under these as they were before the file."""


@transaction.atomic
def load_setup(data: Any, *, now: datetime) -> list[models.ChangeSet]:
    """Create or update all that `data` describes, and give the change sets of the offers that changed.

    An object or a field that it leaves out stays as it is. Raises `Refusal`, naming the place.
    """
    try:
        setup = schema.Setup.model_validate(data)
    except ValidationError as error:
        raise Refusal(
            "\n".join(f"{_place(data, place)}: {text}" for place, text in problems(error))
        ) from None
    return _Loader(setup, now).run()


def _place(data: Any, place: tuple[int | str, ...]) -> str:
    """“products[3] (BOLT): units[0]”."""
    with suppress(LookupError, TypeError, StopIteration):
        entry = data[place[0]][place[1]]
        code = next(entry[field] for field in ("code", "sku", "username") if field in entry)
        return f"{show_path(place[:2])} ({code})" + (f": {show_path(place[2:])}" if place[2:] else "")
    return show_path(place) or "The file"


class _Loader:
    def __init__(self, setup: schema.Setup, now: datetime) -> None:
        self.setup = setup
        self.now = now
        self.objects = Objects()
        self.find = self.objects.find

    def run(self) -> list[models.ChangeSet]:
        for section, model in SECTIONS.items():
            codes = [getattr(entry, code_field(model)) for entry in getattr(self.setup, section)]
            for code, count in Counter(codes).items():
                if count > 1:
                    raise Refusal(f"{section}: “{code}” is given {count} times.")
            self.objects.create_missing(model, codes)
        for section in SECTIONS:
            for place, entry, target in self._entries(section):
                with at(place):
                    self._save(entry, target)
        for section in SECTIONS:
            for place, _, target in self._entries(section):
                with at(place):
                    target.clean()
        self._rules()
        for section, load in (("rates", self._rate), ("assignments", self._assignment)):
            for index, entry in enumerate(getattr(self.setup, section)):
                with at(f"{section}[{index}]"):
                    load(entry)
        change_sets = self._offers()
        if self.setup.settings:
            with at("settings"):
                save_settings(
                    self.objects.fill(models.PricingSettings.load(), self.setup.settings), now=self.now
                )
        return change_sets

    def _entries(self, section: str) -> Iterator[tuple[str, Any, Any]]:
        model = SECTIONS[section]
        for index, entry in enumerate(getattr(self.setup, section)):
            code = getattr(entry, code_field(model))
            yield f"{section}[{index}] ({code})", entry, self.find(model, code)

    def _save(self, entry: Any, target: Model) -> None:
        self.objects.fill(target, entry, skip=("steps", *_GUARDS))
        given = entry.model_fields_set
        match target:
            case Product() if given & {"units", "unit_sizes"}:
                self._units(entry, target)
            case Customer() if "price_codes" in given:
                target.price_codes.all().delete()
                for kind, code in entry.price_codes.items():
                    PriceCode.objects.create(
                        customer=target, price_type=self.find(PriceType, kind), code=code
                    )
            case models.Constant() if "values" in given:
                target.currency_values.all().delete()
                for currency, value in entry.values.items():
                    checked(models.ConstantValue(constant=target, currency=currency, value=value)).save()
            case models.PriceList():
                if "schedule" in given:
                    target.schedule.all().delete()
                    for window in entry.schedule:
                        self.objects.fill(models.ScheduleWindow(price_list=target), window).save()
                save_list(target, now=self.now)
                return
            case Contract():
                self._contract_parts(entry, target)
        target.save()

    def _units(self, entry: schema.ProductEntry, product: Product) -> None:
        given = entry.model_fields_set
        sizes = dict(product.unit_links.values_list("unit__code", "size"))
        first, *rest = dict.fromkeys(
            (entry.units or [None]) if "units" in given else [product.unit_id, *sizes]
        )
        sizes = dict(entry.unit_sizes) if "unit_sizes" in given else sizes
        product.unit = self.find(Unit, first) if first else None
        product.unit_links.all().delete()
        for code in filter(None, rest):
            checked(ProductUnit(product=product, unit=self.find(Unit, code), size=sizes.get(code))).save()

    def _contract_parts(self, entry: schema.ContractEntry, contract: Contract) -> None:
        given = entry.model_fields_set
        sets: dict[str, tuple[type[Model], list[str]]] = {}
        for field, model in (("accounts", Account), ("groups", CustomerGroup)):
            if field in given:
                sets[field] = model, getattr(entry, field)
        for side in given & {"include", "exclude"}:
            mentions = getattr(entry, side) or schema.Mentions()
            sets[f"{side}_categories"] = Category, mentions.categories
            sets[f"{side}_products"] = Product, mentions.skus
        for field, (kind, codes) in sets.items():
            getattr(contract, field).set([self.find(kind, code) for code in codes])
        if "rules" in given:
            contract.dated_rules.all().delete()
            for dated in entry.rules:
                self.objects.fill(models.ContractRule(contract=contract), dated).save()

    def _rules(self) -> None:
        steps = {}
        for place, entry, rule in self._entries("rules"):
            if "steps" in entry.model_fields_set:
                with at(place):
                    steps[rule] = parse_rule(entry.code, entry.steps).steps_as_data()
        with at("rules"):
            save_rules(steps, check_contracts=False)
        rules = load_rules()
        for place, entry, _ in self._entries("contracts"):
            dated = [DatedRule(each.rule, Period(each.valid_from, each.valid_until)) for each in entry.rules]
            if faults := contract_rule_faults(dated, rules):
                raise Refusal("\n".join(f"{place}: {fault}" for fault in faults))
        with at("rules"):
            check_assigned_rules(rules)

    def _rate(self, entry: schema.RateEntry) -> None:
        key = {"base": entry.base, "currency": entry.currency, "valid_from": entry.valid_from}
        for code in (entry.base, entry.currency):
            validate_currency(code)
        self.objects.fill(models.Rate.objects.filter(**key).first() or models.Rate(), entry).save()

    def _assignment(self, entry: schema.AssignmentEntry) -> None:
        if entry.account and entry.group:
            raise Refusal("An assignment is for an account or for a group, not both.")
        owners = (("account", Account), ("group", CustomerGroup), ("store", Store))
        key = {name: (code := getattr(entry, name)) and self.find(model, code) for name, model in owners}
        assignment = self.objects.fill(
            models.Assignment.objects.filter(**key).first() or models.Assignment(), entry
        )
        assignment.save()
        if "lists" in entry.model_fields_set:
            set_lists(assignment, [(self.find(models.PriceList, e.price_list), e.merge) for e in entry.lists])

    def _offers(self) -> list[models.ChangeSet]:
        change_sets = []
        for place, entry, price_list in self._entries("price_lists"):
            with at(place):
                if entry.offers is not None and (change_set := replace_list_offers(price_list, entry.offers)):
                    change_sets.append(change_set)
                self.objects.fill(price_list, entry).save()
        if faults := stranded_offers(load_items(entry.sku for entry in self.setup.products).values()):
            raise Refusal("\n".join(f"products: {fault}" for fault in faults))
        return change_sets
