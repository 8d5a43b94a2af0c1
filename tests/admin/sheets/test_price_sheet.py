from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.utils import timezone

from contracts.models import Account
from pricing.exports.downloads import prune_downloads
from pricing.exports.sheets import jobs
from pricing.models import Download, Job
from pricing.services.jobs.running import Run, perform
from pricing.services.sheets import sheet
from tests.exports.sheets.conftest import acme  # noqa: F401
from tests.preview.pages import read
from tests.shop import load, offers
from tests.workbooks import SentTable

pytestmark = pytest.mark.usefixtures("acme")

FORM = "/admin/pricing/price-sheet/?audience=account:acme"


@pytest.fixture
def seller(client, make_staff):
    client.user = make_staff("seller", "pricing.view_offer", "contracts.view_account")
    client.force_login(client.user)
    return client


def ask(client, format, address=FORM, **fields):
    return client.post(address, {"format": format, **fields}, follow=True)


def lines(response):
    return response.getvalue().decode().splitlines()[1:]


def test_the_accounts_page_leads_to_a_workbook(seller):
    page = seller.get(f"/admin/contracts/account/{Account.objects.get().pk}/change/")
    assert "/admin/pricing/price-sheet/?audience=account%3Aacme" in page.text
    response = ask(seller, "xlsx", at="5 Jan 2030")
    assert response["Content-Disposition"] == 'attachment; filename="prices-acme-us-2030-01-05.xlsx"'
    assert [row[6] for row in SentTable(response.getvalue()).rows] == [539.1, None, 449.1, 9, 8.1]


def test_the_form_chooses_the_store_currency_and_category(seller):
    load(stores=[{"code": "eu"}], rates=[{"base": "USD", "currency": "EUR", "rate": "0.5"}])
    response = ask(seller, "csv", store="eu", currency="EUR", category="Tools")
    assert lines(response) == ["Q,Q,EUR,each,1,99,269.55", "Q,Q,EUR,each,200,,224.55"]


def test_a_group_has_a_sheet_too(seller):
    load(
        groups=[{"code": "trade"}],
        contracts=[{"code": "t", "groups": ["trade"], "discounts": [{"percent": 50}]}],
    )
    assert lines(ask(seller, "csv", FORM.replace("account:acme", "group:trade")))[0].endswith(",1,9,5.00")
    assert seller.get(FORM.replace("acme", "nobody")).status_code == 404


def test_a_past_moment_is_priced_as_it_stood_and_today_as_now(seller):
    then = timezone.now().isoformat()
    load(price_lists=[{"code": "l", "offers": offers("1:20")}])
    assert lines(ask(seller, "csv", at=then))[0] == "P,Pliers,USD,each,1,9,9.00"
    assert lines(ask(seller, "csv", at=timezone.localdate().isoformat()))[0] == "P,Pliers,USD,each,1,,18.00"


def test_a_refusal_names_the_products_and_offers_to_leave_them_out(seller):
    response = ask(seller, "adobe", group="Wholesale")
    page, download = read(response), Download.objects.get()
    assert "No file was made. It cannot hold 1 product." in page.text
    assert page.texts("#omissions tbody th") == ["Q"]
    assert 'value="Wholesale"' in seller.get(page.href("Back to the form")).text
    assert not default_storage.exists(download.path)
    page = read(seller.post(f"/admin/pricing/downloads/{download.pk}/skip/", follow=True))
    assert "It lacks the prices of 1 product" in page.text
    rows = lines(seller.get(page.href("Download")))
    assert [(row[0], "Wholesale" in row) for row in rows] == [("P", True), ("P", True)]


def test_a_large_sheet_is_made_by_a_worker_which_reports_its_progress(seller, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 2)
    monkeypatch.setattr(sheet, "BATCH", 2)
    response = ask(seller, "csv")
    address = response.request["PATH_INFO"]
    assert "Waiting to start…" in response.text
    assert "This file has not been made." in seller.get(f"{address}file/", follow=True).text
    assert read(seller.get(FORM)).href("Price sheet for Acme Ltd") == address
    reported = []
    monkeypatch.setattr(Run, "progress", lambda run, *step: reported.append(step))
    perform(Job.objects.get())
    assert reported[1:3] == [("pricing the products", 0, 3), ("pricing the products", 2, 3)]
    assert len(lines(seller.get(read(seller.get(address)).href("Download")))) == 4


def test_a_cancelled_sheet_leaves_no_file(seller, monkeypatch):
    monkeypatch.setattr(jobs, "LARGE", 2)
    address, job = ask(seller, "csv").request["PATH_INFO"], Job.objects.get()
    assert seller.post(f"/admin/pricing/jobs/{job.pk}/cancel/", follow=True).request["PATH_INFO"] == address
    perform(job)
    assert "No file was made. It was cancelled" in read(seller.get(address)).text
    assert not default_storage.exists(Download.objects.get().path)


def test_a_file_is_for_whoever_asked_while_they_may_see_prices(seller, make_staff):
    address, owner = ask(seller, "csv").request["PATH_INFO"], seller.user
    seller.force_login(make_staff("colleague", "pricing.view_offer"))
    assert seller.get(address).status_code == 404
    owner.user_permissions.clear()
    seller.force_login(owner)
    assert [seller.get(each).status_code for each in (address, FORM)] == [403, 403]


def test_a_file_is_deleted_after_two_weeks_even_if_its_user_has_gone(seller):
    ask(seller, "csv").getvalue()
    path = Download.objects.get().path
    seller.user.delete()
    prune_downloads(now=timezone.now() + timedelta(days=13))
    assert default_storage.exists(path)
    prune_downloads(now=timezone.now() + timedelta(days=15))
    assert (default_storage.exists(path), Download.objects.exists()) == (False, False)


def test_a_file_that_the_storage_has_lost_is_said_to_be_gone(seller):
    response = ask(seller, "csv")
    response.getvalue()
    default_storage.delete(Download.objects.get().path)
    assert "no longer on the server" in seller.get(response.request["PATH_INFO"], follow=True).text
