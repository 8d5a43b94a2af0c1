"""A writer who cannot get in is told so, keeps what was typed, and has changed nothing."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.conf import settings as site_settings
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client

from contracts.models import Market
from pricing import models
from pricing.services.data.database import unless_busy
from pricing.services.data.turns import Busy, Places, Turn, out_of_turn, waiting_at_most
from tests.api.calls import Caller, refusal
from tests.locks import import_under_way
from tests.shop import entered, one_list
from tests.site.walk.pages import Page
from tests.uploads import do_queued_jobs, reload, send, status

sqlite_only = pytest.mark.skipif(connection.vendor != "sqlite", reason="PostgreSQL has no one write lock.")
ADD_MARKET = "/admin/contracts/market/add/"
TIER = {"offers": [{"list": "l", "sku": "P", "min_quantity": "10", "price": "9"}]}


@pytest.fixture
def shop(transactional_db, settings, admin_user):
    settings.TIERBOOK_WRITE_WAIT = 0
    one_list("1:10")


def test_a_form_comes_back_on_a_page_that_sends_it_again(shop, admin_client):
    typed = {"code": "north", "name": '"><b>North</b> & Co'}
    with import_under_way():
        page = admin_client.post(ADD_MARKET, typed)
    assert (page.status_code, page["Retry-After"]) == (503, "5")
    assert "Not saved yet: Tierbook is busy" in page.text
    assert "<b>" not in page.text
    assert not Market.objects.exists()

    [(_, fields)] = Page(page.text).submissions()
    assert admin_client.post(ADD_MARKET, fields).status_code == 302
    assert Market.objects.get().name == typed["name"]


def test_the_api_says_when_to_try_again(shop, admin_user):
    caller = Caller(admin_user)
    with import_under_way():
        answer = caller.post("offers", TIER)
    assert refusal(answer, 503).startswith("The database is busy with another change")
    assert (answer["Retry-After"], entered()) == ("5", ["1:10"])
    assert caller.post("offers", TIER).status_code == 200


@sqlite_only
def test_signing_in_shows_no_password_and_does_not_tell_a_right_one_from_a_wrong_one(shop, client):
    with import_under_way():
        right, wrong = (
            client.post("/admin/login/", {"username": "admin", "password": each})
            for each in ("password", "a guess")
        )
    assert (right.status_code, right.text) == (503, wrong.text)
    assert "Not signed in yet" in right.text
    assert 'name="username" value="admin"' in right.text


def test_a_forged_form_is_refused_and_not_offered_again(shop, admin_user):
    client = Client(enforce_csrf_checks=True)
    client.force_login(admin_user)
    with import_under_way():
        assert client.post(ADD_MARKET, {"code": "north", "name": "North"}).status_code == 403


@sqlite_only
def test_a_cart_that_cannot_be_kept_in_the_session_is_not_lost_in_silence(shop, admin_client):
    with import_under_way():
        page = admin_client.post("/preview/cart/add/", {"sku": "P", "quantity": "7"})
    assert page.status_code == 503
    assert 'name="quantity" value="7"' in page.text


@sqlite_only
def test_an_upload_that_is_turned_away_leaves_no_file_and_no_job(shop, admin_client):
    def files():
        return {path for path in site_settings.MEDIA_ROOT.rglob("*") if path.is_file()}

    before = files()
    with import_under_way():
        page = send(admin_client, "sku,price\nP,11\n")
    assert page.status_code == 503
    assert "Choose prices.csv again" in page.text
    assert (files(), models.Job.objects.count()) == (before, 0)


@pytest.mark.skipif(connection.vendor == "sqlite", reason="On SQLite, not even the job can be stored.")
def test_a_small_import_that_meets_a_lock_is_left_to_the_worker(shop, admin_user, admin_client):
    form = {"file": SimpleUploadedFile("prices.csv", b"sku,price\nP,11\n"), "list": "l", "apply": "true"}
    with import_under_way():
        answer = Caller(admin_user).client.post("/api/v1/imports", form)
        page = admin_client.get(f"/admin/pricing/upload/{answer.json()['id']}/")
    assert (answer.status_code, models.Job.objects.get().status, entered()) == (201, "queued", ["1:10"])
    do_queued_jobs()
    assert (status(reload(admin_client, page)), entered()) == ("applied", ["1:11"])


def rename_list(name):
    models.PriceList.objects.update(name=name)


def test_a_request_that_has_committed_a_write_waits_to_finish_the_rest(shop):
    has_begun, is_locked = threading.Event(), threading.Event()

    def request():
        try:
            with Turn(Places(1)):
                rename_list("Begun")
                has_begun.set()
                is_locked.wait()
                rename_list("Finished")
        finally:
            connection.close()

    with ThreadPoolExecutor() as pool:
        finishing = pool.submit(request)
        has_begun.wait()
        with import_under_way():
            is_locked.set()
            with pytest.raises(TimeoutError):
                finishing.result(0.5)
        finishing.result()
    assert models.PriceList.objects.get().name == "Finished"


def test_a_write_that_can_be_done_without_is_skipped(shop):
    with import_under_way(), waiting_at_most(0), unless_busy():
        rename_list("Skipped")
    assert models.PriceList.objects.get().name != "Skipped"


def test_a_readers_short_write_needs_no_place(shop):
    places = Places(0)
    places.SLOW_AFTER = 0
    with Turn(places):
        with out_of_turn():
            rename_list("Read")
        with pytest.raises(Busy):
            rename_list("Written")
    assert models.PriceList.objects.get().name == "Read"


def test_a_request_leaves_the_connection_as_patient_as_it_was(shop, admin_user):
    caller = Caller(admin_user)
    with import_under_way():
        caller.post("offers", TIER)
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA busy_timeout" if connection.vendor == "sqlite" else "SHOW lock_timeout")
        assert cursor.fetchone()[0] in (300_000, "0")


def test_more_writers_than_places_are_all_served_while_none_waits_for_a_lock():
    places = Places(1)
    places.STUCK_AFTER, places.SLOW_AFTER = 0, 60

    def write(number):
        places.take()
        places.give_back(served=True)
        return number

    places.take()
    with ThreadPoolExecutor(20) as pool:
        written = pool.map(write, range(20))
        places.give_back(served=True)
        assert list(written) == list(range(20))


def test_a_queue_that_is_stuck_turns_writers_away():
    places = Places(1)
    places.STUCK_AFTER, places.SLOW_AFTER = 0.01, float("inf")
    places.take()
    with places.locking(), pytest.raises(Busy):
        places.take()
    places.give_back(served=False)
    places.take()
