"""A real change to make through each form, file and route that writes. A new one needs a line here."""

import json
from functools import partial
from typing import NamedTuple

from django.contrib import admin
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from catalog.admin.transfer import TransferAdmin
from catalog.models import Category, Product, ProductUnit, Unit
from contracts.models import Account, Contract, Customer, CustomerGroup, Market, PriceCode, PriceType, Store
from pricing import models
from pricing.admin.pages import link
from pricing.services.changes import applying
from pricing.services.changes.undo import last_undoable
from tests import uploads
from tests.admin.grid.opened import Opened
from tests.catalog import screens
from tests.catalog.screens import address, filled_in, submit
from tests.drafts import draft_of
from tests.shop import load, offers
from tests.site.walk.ledger import PRICE_BEARING
from tests.steps import COMBINED, adjust, get_price

NEW = {"code": "new"}
NEW_PRICES = "sku,price,unit,market\nP,3,box,\nNEW,4,crate,EU\n"
OFFER = {"list": "l", "sku": "P", "price": "6", "currency": "USD", "min_quantity": "300"}


def load_shop(approval):
    """The last object of each kind is one that nothing needs, so it can be deleted."""
    coded = [{"code": "kept"}, {"code": "spare"}]
    load(
        **dict.fromkeys(("markets", "price_types", "categories", "groups", "accounts"), coded),
        units=[{"code": "box"}, {"code": "spare"}],
        products=[{"sku": "P"}, {"sku": "spare"}],
        stores=[{"code": "us"}, {"code": "spare"}],
        customers=[{"username": "spare"}],
        rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}],
        price_lists=[
            {"code": "l", "offers": offers("1-99:9", "200:7")},
            {"code": "guarded", "requires_approval": True},
            {"code": "spare", "offers": offers("1:5")},
        ],
        assignments=[{"lists": [{"list": "l"}]}],
        constants=[{"code": "spare", "value": "1"}],
        rules=[{"code": code, "steps": [COMBINED]} for code in ("kept", "spare")],
        contracts=[{"code": "spare", "accounts": ["spare"], "groups": ["spare"]}],
    )
    load(settings={"approval": approval, "interval_minutes": 10})


def pk(model, code):
    return model.objects.get(code=code).pk


class Typed(NamedTuple):
    """What to type into a model's form to `add` an object and to `change` one, and a `file` that adds one."""

    add: dict | None
    change: dict
    file: str = ""


def typed_by_model():
    steps = {"steps": json.dumps([get_price("l"), adjust("-5")])}
    group, named = {"group": pk(CustomerGroup, "kept")}, {"name": "Named"}
    rate = {"base": "USD", "currency": "GBP", "rate": "0.8"}
    return {
        Unit: Typed(NEW, {"decimals": "2"}),
        Category: Typed(NEW, {"parent": pk(Category, "kept")}, "code\nnew\n"),
        Product: Typed({"sku": "new"}, {"price_per": "100"}, "sku,other_units\nnew,box\n"),
        Market: Typed(NEW, named),
        PriceType: Typed(NEW, named),
        CustomerGroup: Typed(NEW, named),
        Account: Typed(NEW, group, "code,group\nnew,kept\n"),
        Customer: Typed({"username": "new"}, group, "username,account\nnew,kept\n"),
        Store: Typed(NEW, {"currency": "EUR"}),
        Contract: Typed(NEW, {"accounts": pk(Account, "kept")}, "code,accounts,rules\nnew,kept,kept\n"),
        models.PriceList: Typed(NEW, {"tier_mode": "nearest"}),
        models.Constant: Typed(NEW | {"value": "2"}, {"value": "3"}),
        models.Rule: Typed(NEW | steps, steps),
        models.Rate: Typed(rate, {"rate": "0.6"}, "base,currency,rate\nUSD,GBP,0.8\n"),
        models.PricingSettings: Typed(None, {"combining": "lowest"}),
    }


def row_by_model():
    """What to type into a new row of each inline."""
    return {
        ProductUnit: {"unit": pk(Unit, "box"), "size": "10"},
        PriceCode: {"price_type": "kept", "code": "gold"},
        models.Assignment: {"lists": pk(models.PriceList, "l")},
        models.ContractRule: {"rule": pk(models.Rule, "kept")},
        models.ScheduleWindow: {"valid_from": "2030-01-01"},
        models.ConstantValue: {"currency": "EUR", "value": "4"},
    }


def model_doings(request):
    """Each form, inline, action and file of the admin's models, as (route, what, function of a client)."""
    typed, rows = typed_by_model(), row_by_model()
    for model in filter(admin.site.is_registered, set(PRICE_BEARING) - {models.Offer}):
        pages, own = admin.site.get_model_admin(model), typed[model]
        route, last = f"admin:{model._meta.app_label}_{model._meta.model_name}", model.objects.latest("pk").pk
        form = address(model, "change", last)
        yield f"{route}_change", "", partial(submit, url=form, changes=own.change)
        for formset, inline in pages.get_formsets_with_inlines(request):
            prefix = formset.get_default_prefix()
            row = {f"{prefix}-0-{name}": value for name, value in rows[inline.model].items()}
            yield (
                f"{route}_change",
                prefix,
                partial(submit, url=form, changes=row | {f"{prefix}-TOTAL_FORMS": 1}),
            )
        if pages.has_add_permission(request):
            yield f"{route}_add", "", partial(submit, url=address(model, "add"), changes=own.add)
        if pages.has_delete_permission(request):
            yield f"{route}_delete", "", partial(submit, url=address(model, "delete", last), changes={})
        for action in pages.get_actions(request).keys() - {"renew"}:  # That one opens `pricing:renew`.
            chosen = {"action": action, "post": "yes", "_selected_action": last}
            yield f"{route}_changelist", action, partial(_post, url=address(model, "changelist"), data=chosen)
        if isinstance(pages, TransferAdmin):
            yield f"{route}_import", "", partial(_import, model=model, file=own.file)
        assert not pages.list_editable, f"Nothing here edits the list of {model.__name__} in place."


def _post(client, url, data):
    client.post(url, data)


def _import(client, model, file):
    uploads.press(client, screens.preview(client, model, file), "confirm")


def _first_offer():
    return models.Offer.objects.earliest("pk").pk


def _offer_page(page):
    return address(models.Offer, page, _first_offer())


def _remove_offers(client, url):
    client.post(url, {"shown": client.get(url).context["tokens"]})


def _decide(client, change_set, decision):
    shown = filled_in(client, address(models.ChangeSet, "change", change_set.pk))
    client.post(reverse("pricing:decide-change-set", args=[change_set.pk]), shown | {"decision": decision})


def _pending():
    change_set = draft_of(offers("1:4"), code="guarded")
    applying.submit(change_set, user=None)
    return change_set


def _bulk(client):
    client.post(reverse("pricing:bulk", query={"list": "l"}), {"action": "percent", "percent": "5"})
    decision = "send" if models.PricingSettings.load().approves_everything else "confirm"
    _decide(client, models.ChangeSet.objects.first(), decision)


def _promote(client):
    typed = {"name": "Sale", "end": "2090-01-01", "way": "percent", "percent": "5", "products": "P"}
    client.post(reverse("pricing:new-promotion"), typed | {"shoppers": "everyone"})
    decision = "send" if models.PricingSettings.load().approves_everything else "confirm"
    _decide(client, models.ChangeSet.objects.first(), decision)


def _fix_gap(client):
    url = reverse("pricing:fix-gap", query={"list": "l", "sku": "P", "min": 100, "max": 199})
    client.post(url, {"key": client.get(url).context["options"][0]["list_gap"].key, "way": "below"})


def _save_deal(client, route, *arguments, **query):
    rows = {"discounts": '[{"target": "P", "percent": "5"}]', "net_prices": '[{"target": "P", "price": "6"}]'}
    submit(client, link(route, *arguments, **query), rows)


def _renew(client):
    url, typed = link("pricing:renew", contract=pk(Contract, "spare")), {"valid_from": "2090-01-01"}
    shown = client.post(url, filled_in(client, url) | typed)
    client.post(url, screens.values_in(shown) | {"_renew": ""})


def _upload(client):
    uploads.press(client, uploads.send(client, NEW_PRICES, create_products="on"), "confirm")


def _call(client, method, route, *arguments, **body):
    client.generic(method, reverse(f"api:{route}", args=arguments), json.dumps(body), "application/json")


def _start_import(client, **fields):
    file = SimpleUploadedFile("prices.csv", b"sku,price\nP,3\n")
    return client.post(reverse("api:start_import"), {"file": file, "list": "new", **fields}).json()["id"]


OTHER_DOINGS = {
    "admin:pricing_offer_add": lambda c: c.post(address(models.Offer, "add"), OFFER),
    "admin:pricing_offer_change": lambda c: submit(c, _offer_page("change"), {"price": "8"}),
    "admin:pricing_offer_delete": lambda c: _remove_offers(c, _offer_page("delete")),
    "pricing:remove-offers": lambda c: _remove_offers(c, link("pricing:remove-offers", ids=_first_offer())),
    "pricing:system-lists": lambda c: submit(c, reverse("pricing:system-lists"), {"lists": []}),
    "pricing:grid-save": lambda c: Opened(c).save({"0:1": "8.5"}),
    "pricing:bulk": _bulk,
    "pricing:new-promotion": _promote,
    "pricing:new-deal": lambda c: _save_deal(c, "pricing:new-deal", audience="account:kept"),
    "pricing:deal": lambda c: _save_deal(c, "pricing:deal", pk(Contract, "spare")),
    "pricing:renew": _renew,
    "pricing:fix-gap": _fix_gap,
    "pricing:upload-confirm": _upload,
    "pricing:decide-change-set": lambda c: _decide(c, _pending(), "approve"),
    "api:save_offers": lambda c: _call(c, "POST", "save_offers", offers=[OFFER]),
    "api:delete_offers": lambda c: _call(c, "POST", "delete_offers", ids=[_first_offer()]),
    "api:delete_offer": lambda c: _call(c, "DELETE", "delete_offer", _first_offer()),
    "api:replace_prices": lambda c: _call(c, "PUT", "replace_prices", list="l", sku="P", offers=[]),
    "api:approve": lambda c: _call(c, "POST", "approve", _pending().pk),
    "api:submit_draft": lambda c: _call(c, "POST", "submit_draft", draft_of(offers("1:4")).pk),
    "api:undo_change_set": lambda c: _call(c, "POST", "undo_change_set", last_undoable().pk),
    "api:start_import": lambda c: _start_import(c, apply="true"),
    "api:confirm_import": lambda c: _call(c, "POST", "confirm_import", _start_import(c)),
}
"""By route, a function of a client."""

MOVE_NO_PRICE = (
    *("admin:auth_*", "admin:password_change", "admin:pricing_apitoken_*", "admin:pricing_offer_changelist"),
    *("admin:pricing_pricelist_changelist", "admin:pricing_pricingsettings_changelist"),
    *("pricing:screen-change-set", "pricing:check-findings", "pricing:recalculate", "pricing:job-cancel"),
    *("pricing:accept-warnings", "pricing:reopen-warnings", "pricing:margins"),
    *("pricing:mend-offers", "pricing:leave-out-object", "api:reopen", "pricing:work-out-effect"),
    *("pricing:upload", "pricing:upload-detail", "pricing:upload-cancel", "api:reject", "api:cancel_import"),
    *("pricing:price-sheet", "pricing:notices", "pricing:download-skip"),
    *("admin:pricing_webhook_*", "pricing:webhook-*"),
    *("pricing:remove-orders", "pricing:upload-undo", "api:answer_import", "api:undo_import"),
)
"""Patterns of the routes that write only drafts, or what bears on no price."""
