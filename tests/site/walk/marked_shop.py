"""The sample shop with markup in all that a user can name, and one of each thing that has a page."""

from django.apps import apps
from django.contrib.auth.models import Group, User
from django.core.files.base import ContentFile
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.utils import timezone

from catalog.models import Category, Product
from contracts.models import Account, Contract, Customer, Store
from pricing import models
from pricing.exports.sheets.jobs import start_sheet
from pricing.imports.options import ImportOptions
from pricing.imports.uploads.actions import start_upload
from pricing.services.changes.applying import send_for_approval, submit
from pricing.services.changes.drafts import reject
from pricing.services.config.saving import save_objects
from pricing.services.feed.log import settle_notes
from pricing.services.health.checking import refresh_findings
from pricing.services.impact.keeping import work_out
from pricing.services.jobs.running import name_of
from pricing.services.sheets.sheet import SheetRequest
from pricing_site.sample import sample_setup
from tests.drafts import draft_of
from tests.jobs import crash
from tests.shop import load, offers

MARKUP = """'"></script></textarea></title></option><x-markup>"""
SKU = """A'"><x-markup>"""
CONFIDENTIAL = "Confidential"
"""In the names of lists and rules, and in reasons: what only those who may view prices get to see."""


def mark_shop(owner):
    """Loads the shop, and gives the ids that the routes' cases refer to."""
    load(**_smaller_sample())
    load(products=[{"sku": SKU, "category": "bolts"}, {"sku": f"{SKU}-2", "parent": SKU}])
    author = User.objects.create_user("author", is_staff=True).username
    for code in ("costs", "surcharge", "standard"):
        applied = draft_of(offers("1-99:599", "200:499", sku=SKU), code=code, by=author)
        submit(applied, user=None)
    models.PriceList.objects.filter(code="trade").update(requires_approval=True)
    pending = draft_of(offers("1:400", sku=SKU), code="trade", by=author)
    submit(pending, user=None)
    draft, rejected = (draft_of(offers("1:3", sku=SKU), code="standard", by=author) for _ in range(2))
    send_for_approval(rejected, user=None)
    reject(rejected, user=None, reason=f"{CONFIDENTIAL}{MARKUP}")
    things = {
        "changeset": applied,
        "pending": pending,
        "draft": draft,
        "rejected": rejected,
        "drafted_offers": draft.changes.get(),
        "drafted_rule": _drafted_rule(),
        "upload": _upload(owner, SKU, "5"),
        "bad_upload": _upload(owner, MARKUP, MARKUP),
        "job": models.Job.objects.create(work=name_of(crash), title=MARKUP, user=owner),
        "download": start_sheet(SheetRequest(store="b2b", account="account-a"), "csv", user=owner),
        "orderfile": models.OrderFile.objects.create(),
        "webhook": models.Webhook.objects.create(name=CONFIDENTIAL, url=MARKUP, failures=1, fault=MARKUP),
        "product": Product.objects.get(sku=SKU),
        "offer": models.Offer.objects.filter(product__sku=SKU).last(),
        "pricelist": models.PriceList.objects.get(code="standard"),
        "rule": models.Rule.objects.get(code="cost-plus"),
        "category": Category.objects.get(code="bolts"),
        "store": Store.objects.get(code="b2b"),
        "account": Account.objects.get(code="account-a"),
        "customer": Customer.objects.get(username="gold-buyer"),
        "contract": Contract.objects.exclude(base=None).exclude(accounts=None).first(),
        "user": User.objects.get(username=author),
        "group": Group.objects.create(name=MARKUP),
    }
    for app in ("catalog", "contracts", "pricing"):
        for model in apps.get_app_config(app).get_models():
            _mark(model)
            things.setdefault(model._meta.model_name, model._default_manager.first())
    User.objects.update(first_name=MARKUP)
    refresh_findings(now=timezone.now())
    for change_set in models.ChangeSet.objects.filter(status__in=["draft", "pending"]):
        work_out(change_set, now=timezone.now())  # As the first look at its page does.
    settle_notes()  # As the worker does. On PostgreSQL, the feed's first reader would otherwise write.
    return {name: thing.pk for name, thing in things.items() if thing}


def _smaller_sample():
    """Still with enough products that a query for each would be too many."""
    setup = sample_setup(timezone.localdate())
    setup["products"] = setup["products"][:42]
    kept = {product["sku"] for product in setup["products"]}
    for price_list in setup["price_lists"]:
        price_list["offers"] = [offer for offer in price_list["offers"] if offer["sku"] in kept]
    return setup


def _drafted_rule():
    rule = models.Rule.objects.get(code="cost-plus")
    rule.name = f"{CONFIDENTIAL}{MARKUP}"
    return save_objects(rule.save, user=None, as_draft=True).object_changes.get()


def _upload(owner, sku, price):
    cells = (cell.replace('"', '""') for cell in (MARKUP, sku, price))
    file = ContentFile('sku,price,"{}"\n"{}","{}",1\n'.format(*cells).encode(), name=f"{SKU}.csv")
    return start_upload(file=file, options=ImportOptions(list_code="standard"), user=owner)


def _mark(model):
    secret = model in (models.PriceList, models.Rule, models.Constant, models.ChangeSet, models.ApiToken)
    for field in model._meta.fields:
        if field.name in ("name", "reason"):
            mark = f" {CONFIDENTIAL}{MARKUP}" if secret else MARKUP
            model._default_manager.update(
                **{field.name: Concat(F(field.name), Value(mark), output_field=field)}
            )
