from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from catalog.models import Product
from pricing import models
from pricing.imports.options import ImportOptions
from pricing.imports.uploads import prices
from pricing.imports.uploads.actions import cancel_upload, confirm_upload, prune_uploads, start_upload
from pricing.imports.uploads.state import upload_state
from pricing.services.changes import jobs
from pricing.services.errors import NotAllowed
from tests.shop import one_list, price
from tests.uploads import do_queued_jobs, leave_all_to_the_worker


@pytest.fixture
def start(admin_user):
    one_list("1:9")

    def start(content="sku,price\nP,8\n", *, apply=False, user=admin_user, **options):
        file, options = ContentFile(content.encode(), "prices.csv"), ImportOptions(list_code="l", **options)
        return start_upload(file=file, options=options, user=user, apply=apply)

    return start


def status(upload):
    return upload_state(upload, now=timezone.now()).status


def test_applying_in_one_go_needs_no_confirmation_but_still_stops_at_an_error(start):
    upload = start("sku,price\nP,8\nQ,1\n", apply=True)
    assert (status(upload), [error.sku for error in upload.errors], price()) == ("errors", ["Q"], "9.00")
    assert (status(start(apply=True)), price()) == ("applied", "8.00")


def test_applying_in_one_go_creates_nothing_that_the_user_may_not(start, make_staff):
    with pytest.raises(NotAllowed, match="change prices"):
        start(user=make_staff("viewer", "pricing.view_offer"))
    maker = make_staff("maker", "pricing.change_offer", "catalog.add_product")
    upload = start("sku,market,price\nQ,CA,1\n", apply=True, user=maker, create_products=True)
    assert (status(upload), Product.objects.count()) == ("failed", 1)
    assert "add the markets CA" in upload.job.message


def test_a_small_file_that_replaces_a_large_list_is_left_to_the_worker(start, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 1)
    assert (status(start()), status(start(replace="list"))) == ("ready", "queued")


def test_a_cancellation_just_after_planning_leaves_no_draft(start, monkeypatch, admin_user):
    leave_all_to_the_worker(monkeypatch)
    upload, plan_import = start(), prices.plan_import

    def plan_then_cancel(**arguments):
        plan = plan_import(**arguments)
        cancel_upload(upload, user=admin_user)
        return plan

    monkeypatch.setattr(prices, "plan_import", plan_then_cancel)
    do_queued_jobs()
    assert status(upload) == "cancelled"
    assert not models.ChangeSet.objects.filter(source="file").exists()


def test_letters_that_a_database_refuses_do_not_hide_the_errors(start):
    upload = start(mapping={"a\0\ud800": "price"}, reason="\0")
    assert status(upload) == "errors"
    assert "There is no column" in upload.errors[0].message


def test_any_storage_will_do(start, settings, admin_user):
    settings.STORAGES = {
        **settings.STORAGES,
        "default": {"BACKEND": "django.core.files.storage.InMemoryStorage"},
    }
    confirm_upload(start(), user=admin_user)
    assert price() == "8.00"


def test_old_files_go_with_their_drafts_while_history_and_waiting_files_stay(start, monkeypatch):
    applied, abandoned = start(apply=True), start("sku,price\nP,7\n")
    leave_all_to_the_worker(monkeypatch)
    waiting = start()
    prune_uploads(now=timezone.now() + timedelta(days=13))
    assert models.Upload.objects.count() == 3
    prune_uploads(now=timezone.now() + timedelta(days=15))
    assert list(models.Upload.objects.all()) == [waiting]
    stored = [default_storage.exists(each.file.name) for each in (applied, abandoned, waiting)]
    assert stored == [False, False, True]
    assert list(models.ChangeSet.objects.filter(source="file")) == [applied.change_set]
