"""What every kind of upload shares, tried on records and on a kind that has no change set."""

import pytest
from django.contrib.auth.models import Group
from django.urls import reverse

from catalog.models import Product
from catalog.resources.headings import CellKind, Heading
from pricing import models
from pricing.imports.records.kinds import Loaded, LoadedKind
from pricing.imports.uploads import kinds
from tests.uploads import (
    answer,
    correct,
    do_queued_jobs,
    leave_all_to_the_worker,
    press,
    questions,
    reload,
    send,
    status,
)


class Teams(LoadedKind):
    name = noun = "teams"
    permissions = ("auth.add_group",)
    headings = (Heading("team", CellKind.CODE, required=True), Heading("size", CellKind.QUANTITY))

    def load(self, sheet, *, options, user, log):
        ids = [Group.objects.create(name=f"team {row['team']}").pk for _, row in sheet.rows]
        return Loaded(f"{len(ids)} teams", ids)

    def undo(self, receipt):
        Group.objects.filter(pk__in=receipt).delete()


@pytest.fixture
def teams(monkeypatch):
    for module in ("pricing.imports.uploads.kinds", "pricing.admin.uploads.views"):
        monkeypatch.setattr(f"{module}.KINDS", (*kinds.KINDS, Teams()))
    return Group.objects.filter(name__startswith="team ")


def test_a_file_with_no_change_set_is_previewed_loaded_once_and_undone(admin_client, teams):
    page = send(admin_client, "team,size\nred,4\nblue,5\n", kind="teams")
    assert (status(page), "2 teams" in page.text, "blue" in page.text, teams.count()) == (
        "ready",
        True,
        True,
        0,
    )
    for _ in range(2):
        assert (status(press(admin_client, page, "confirm")), teams.count()) == ("applied", 2)
    assert "already been confirmed" in correct(admin_client, page).text
    for _ in range(2):
        assert (status(press(admin_client, page, "undo")), teams.count()) == ("undone", 0)


def test_one_bad_row_keeps_such_a_file_out(admin_client, teams):
    page = send(admin_client, "team,size\nred,4\nblue,many\n", kind="teams")
    assert "cannot be confirmed" in press(admin_client, page, "confirm").text
    assert not teams.exists()


def test_an_earlier_preview_of_such_a_file_cannot_be_confirmed(admin_client, teams):
    first = send(admin_client, "team,size\nred,4\n", kind="teams")
    correct(admin_client, first, **{"column-0": "ignore", "column-1": "team"})
    assert "read again since" in press(admin_client, first, "confirm").text
    assert not teams.exists()


def test_a_large_file_of_records_is_left_to_the_worker(admin_client, monkeypatch):
    leave_all_to_the_worker(monkeypatch)
    page = send(admin_client, "sku\nNEW\n", kind="products")
    assert status(page) == "queued"
    do_queued_jobs()
    assert status(press(admin_client, reload(admin_client, page), "confirm")) == "queued"
    do_queued_jobs()
    assert Product.objects.filter(sku="NEW").exists()


def test_the_bad_rows_of_records_are_downloaded_under_their_own_headers(admin_client):
    upload = send(admin_client, "Part no;MOQ\nA;5\nB;lots\n", kind="products").context["upload"]
    download = admin_client.get(reverse("pricing:upload-errors", args=[upload.pk]))
    assert download.getvalue().decode("utf-8-sig").splitlines() == [
        "Part no;MOQ;reason",
        "B;lots;Row 3: MOQ “lots”: This is not a number.",
    ]


def test_an_unknown_column_that_could_change_a_rate_is_asked_about_first(admin_client):
    page = send(admin_client, "base,currency,rate,Nominal\nUSD,JPY,150,100\n", kind="exchange-rates")
    assert questions(page) == ["Can these columns be left out: “Nominal”?"]
    assert (len(page.context["errors"]), "Confirm" in page.text) == (0, False)
    assert page.text.index("left out") < page.text.index("How it was read</h2>")
    press(admin_client, answer(admin_client, page, "Yes, nothing there matters"), "confirm")
    assert models.Rate.objects.get().rate == 150


def test_the_preview_comes_before_confirm(admin_client):
    text = send(admin_client, "sku,price\nP,8\n").text
    assert text.index('id="preview"') < text.index('id="corrections"') < text.index('id="confirm"')


def test_an_unknown_kind_is_not_found(admin_client):
    assert send(admin_client, "sku\nA\n", kind="nothing").status_code == 404
