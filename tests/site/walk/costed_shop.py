"""The marked shop with marked costs and markups, and one of each thing that would give them away."""

import re
from datetime import timedelta

from django.core.files.base import ContentFile
from django.utils import timezone

from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.uploads.actions import start_upload
from pricing.services.changes.applying import send_for_approval, submit
from pricing.services.changes.drafts import reject
from pricing.services.config.saving import save_objects
from pricing.services.editing.bulk import draft_bulk
from pricing.services.editing.bulk_changes import BulkChange, Copy
from pricing.services.health.checking import refresh_findings
from pricing.services.impact.keeping import work_out
from tests.drafts import draft_of
from tests.shop import load, offers
from tests.site.walk.marked_shop import SKU

HIDDEN_LISTS = ("costs", "former", "supplier")
TELLS_A_COST = re.compile(
    "|".join(
        [
            r"\b37[1-9]\.37",  # Each cost.
            r"\b4[1-3]\.371|\b1\.4371",  # Each markup.
            r"plus[- ]forty",  # A rule's name and code.
            r"\b(38\.0|25\.6)%",  # The margins of the standard prices, 599 and 499.
            r'"(cost|margin)(_before|_after)?": ?["\[\d]',
            r"(is|prices?) under cost|is under the minimum margin",
        ]
    )
)


def add_costs(owner, ids):
    """Adds to the shop of `mark_shop`, and gives the ids of hidden things to try in place of its `ids`."""
    _load_costs()
    now = timezone.now()
    submit(applied := _cost_draft(371), user=None)
    draft, pending, rejected = map(_cost_draft, (375, 376, 377))
    send_for_approval(pending, user=None)
    send_for_approval(rejected, user=None)
    reject(rejected, user=None, reason="Not 377.371")
    copy = BulkChange(selection={"list": "supplier"}, action=Copy(to_list="promotion", percent="42.371"))
    submit(copied := draft_bulk(copy, user=None, now=now), user=None)
    constant = models.Constant.objects.get(code="factor")
    constant.value = "43.371"
    things = {
        "changeset": applied,
        "draft": draft,
        "pending": pending,
        "rejected": rejected,
        "copy": copied,
        "drafted_offers": draft.changes.get(),
        "drafted_rule": save_objects(constant.save, user=None, as_draft=True).object_changes.get(),
        "upload": _upload(owner, "378.371"),
        "bad_upload": _upload(owner, "379.371 or so"),
        "offer": models.Offer.objects.get(price_list__code="costs", product=ids["product"]),
        "rule": models.Rule.objects.get(code="markup"),
        "constant": constant,
    }
    models.OrderLine.objects.create(product_id=ids["product"], quantity=1, store_id=ids["store"])
    refresh_findings(now=now)
    for change_set in (draft, models.ChangeSet.objects.get(pk=ids["draft"])):
        work_out(change_set, now=now)
    return {name: thing.pk for name, thing in things.items()}


def _load_costs():
    """Account A pays a supplier's price with a markup, for ten more days. Account C pays under cost."""
    markup = [
        {"do": "adjust", "percent": "41.371"},
        {"do": "calculate", "formula": "price * const('factor')"},
    ]
    supplied = [{"do": "get_price", "list": "supplier"}, {"do": "nest", "rule": "markup"}]
    paths = [{"when": {"in_list": "supplier"}, "steps": supplied}, {"steps": [{"do": "get_combined"}]}]
    until = (timezone.localdate() + timedelta(days=10)).isoformat()
    load(
        price_lists=[
            {"code": "former", "offers": offers("1-99:372.371", "200:372.371", sku=SKU)},
            {"code": "supplier", "offers": offers("1:373.371", sku=SKU)},
        ],
        settings={"cost_list": "former"},
        constants=[{"code": "factor", "value": "1.4371"}],
        rules=[
            {"code": "markup", "steps": markup},
            {"code": "plus-forty", "name": "Cost plus forty", "steps": [{"do": "branch", "paths": paths}]},
        ],
    )
    load(
        settings={"cost_list": "costs"},
        contracts=[{"code": "contract-a", "rules": [{"rule": "plus-forty", "until": until}]}],
    )
    submit(draft_of(offers("1:300", sku=SKU), code="contract-c-net"), user=None)
    submit(_cost_draft(374), user=None)


def _cost_draft(cost):
    return draft_of(offers(f"1:{cost}.371", sku=SKU), code="costs")


def _upload(owner, cost):
    file = ContentFile(f"sku,price\nBOLT,{cost}\nCOMPRESSOR,378.37\n".encode(), name="costs.csv")
    return start_upload(file=file, options=ImportOptions(list_code="costs"), user=owner)
