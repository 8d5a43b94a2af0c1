"""What was done on a site before it was stored. `store.py` runs this with the release's own code.

Each piece of unfinished work has a product to itself, so that a test can tell what finishing it did.
"""

import json
import tempfile
from pathlib import Path
from unittest.mock import patch

from django.apps import apps
from django.contrib.auth.models import Group, Permission, User

from tests.release.doors import (
    PASSWORD,
    api,
    browser,
    command,
    decide,
    id_in,
    price_file,
    secret,
    submit,
)

# Where the release that is being stored keeps the sizes from which work is left to the worker.
LARGE_CHANGE_SET = "pricing.services.change_sets.change_jobs.LARGE"
LARGE_FILE = "pricing.imports.uploads.LARGE_BYTES"

UNKNOWN_HEADERS = "Ding,Zaster\n"


def tell():
    """Build the site, and give the ids of its change sets, uploads and jobs by name."""
    add_users()
    add_shop()
    ids = make_history() | leave_open_work()
    command("worker", "--once")
    ids |= queue_jobs()
    defer_a_change()
    return ids


def add_users():
    auditor = Group.objects.create(name="Auditor")
    auditor.permissions.add(*Permission.objects.filter(codename__in=["view_offer", "view_changeset"]))
    for role in Group.objects.all():
        user = User.objects.create_user(role.name.lower(), password=PASSWORD, is_staff=True)
        user.groups.add(role)
    for name in ("merchandiser", "approver", "auditor"):
        issue_token(name, user=User.objects.get(username=name).pk)
    issue_token("shop")
    revoked = issue_token("revoked")
    submit("apitoken/", {"action": "revoke_selected", "_selected_action": revoked}, user="administrator")


def issue_token(name, user=""):
    with patch("secrets.token_urlsafe", return_value=secret(name).removeprefix("tb_")):
        browser("administrator").post("/admin/pricing/apitoken/add/", {"name": name, "user": user})
    return apps.get_model("pricing.ApiToken").objects.get(name=name).pk


def add_shop():
    """Rules keep the codes that they were written with, so two things that they name are then renamed."""
    command("load_setup", Path(__file__).with_name("shop.json"))
    for model, old, new in (
        ("pricing.PriceList", "purchase", "costs"),
        ("catalog.Category", "fixings", "bolts"),
    ):
        row = apps.get_model(model).objects.get(code=old)
        row.code = new
        row.save()


def make_history():
    applied = upload("sku,price,qty,delete\nHAMMER,16,0,\nHAMMER,13,20,1\nHAMMER,12,50,\n", apply=True)
    undone = reprice("AXE", "39")
    command("undo_changes", undone)
    approved = reprice("LATHE", "2100", "machines")
    decide(approved, "approve", user="approver")
    rejected = reprice("LATHE", "21", "machines")
    decide(rejected, "reject", user="approver", reason="Two zeros are missing.")
    mapped = id_in(submit("upload/", {"list_code": "tools", "file": price_file(f"{UNKNOWN_HEADERS}AWL,4.5")}))
    submit(f"upload/{mapped}/", {"list_code": "tools", "column-0": "sku", "column-1": "price"})
    api(f"imports/{mapped}/confirm", {})
    return {"applied": applied["change_set"]["id"], "undone": undone, "rejected": rejected}


def leave_open_work():
    new = "sku,name,price,unit,market\nGLUE,Wood glue,6.5,tube,MX\nTAPE,Masking tape,2.25,,\n"
    return {
        "pending": reprice("LATHE", "2200", "machines"),
        "draft": upload(new, list="supplies", create_products=True)["change_set"]["id"],
        "ready upload": upload("sku;price;qty\nSAW;27,50;0\nSAW;24,00;10\n", effective="2090-01-01")["id"],
        "faulty upload": upload("sku,price\nRASP,7.5\nNO-SUCH,1\n")["id"],
    }


def queue_jobs():
    """One of every kind, with every form of arguments."""
    to_confirm = upload("sku,price\nCHISEL,9.75\n")
    to_submit = upload("sku,price\nCLAMP,6.6\n")["change_set"]["id"]
    to_screen = upload("sku,price\nDRILL,8000\n")["change_set"]["id"]
    to_reread = upload("Teil,Betrag in Talern,Zeug\nPLIERS,1,8.8\n")["id"]
    to_approve, to_undo = reprice("PRESS", "950", "machines"), reprice("LEVEL", "24")
    with patch(LARGE_CHANGE_SET, 1), patch(LARGE_FILE, 1):
        api(f"imports/{to_confirm['id']}/confirm", {})
        columns = {"column-0": "sku", "column-1": "ignore", "column-2": "price"}
        submit(f"upload/{to_reread}/", {"list_code": "tools", **columns})
        to_read = {"list_code": "tools", "file": price_file(f"{UNKNOWN_HEADERS}TROWEL,5.5")}
        return {
            "upload to confirm": to_confirm["id"],
            "upload to reread": to_reread,
            "upload to read": id_in(submit("upload/", to_read)),
            "upload to apply": upload("sku,price\nWRENCH,13.2\n", apply=True)["id"],
            "submit job": id_in(decide(to_submit, "confirm")),
            "approve job": api(f"change-sets/{to_approve}/approve", {}, token="approver", status=202)["id"],
            "undo job": id_in(decide(to_undo, "undo")),
            "screen job": id_in(submit(f"changes/{to_screen}/screen/")),
            "percent job": bulk("MALLET", "percent", percent=12, rounding="ending", round_to="0.99"),
            "tiers job": bulk("PLANE", "tiers", pattern="10+ at -5%, 50+ at -10%", effective="2090-01-01"),
            "end job": bulk("VICE", "end", last_day="2090-01-31"),
            "copy job": bulk("AXE", "copy", to_list="standard", to_currency="EUR", markup=10),
        }


def defer_a_change():
    """Shoppers go on seeing the old price until the next recalculation, which is a week away."""
    with tempfile.NamedTemporaryFile("w") as file:
        json.dump({"settings": {"calculation": "deferred", "interval_minutes": 7 * 24 * 60}}, file)
        file.flush()
        command("load_setup", file.name)
    reprice("AWL", "4.75")


def upload(text, **options):
    return api("imports", {"file": price_file(text), "list": "tools", **options}, status=201)


def reprice(sku, price, list_code="tools"):
    [offer] = api(f"offers?list={list_code}&sku={sku}")["items"]
    saved = api("offers", {"offers": [offer | {"price": price}], "reason": f"A new price for {sku}"})
    return saved["change_sets"][0]["id"]


def bulk(sku, action, **form):
    return id_in(submit(f"bulk/?list=tools&sku={sku}", {"action": action, **form}))
