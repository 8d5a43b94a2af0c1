import io

import openpyxl
import pytest
from django.urls import reverse
from django.utils import timezone

from pricing import models
from pricing.imports.uploads.state import upload_state
from pricing.services.changes.review import SCREENED_ON_SIGHT
from tests.shop import entered, price
from tests.uploads import correct, do_queued_jobs, leave_all_to_the_worker, press, reload, send, status

GOOD = "sku,qty,price\nP,1,8\n"
ODD = "Ref;Ab;Betrag\nP;10;7,50\n"
MAPPING = {"column-0": "sku", "column-1": "min_quantity", "column-2": "price"}


def drafts():
    return models.ChangeSet.objects.filter(status="draft").count()


def test_nothing_changes_until_the_preview_is_confirmed_and_twice_is_once(admin_client):
    page = send(admin_client, GOOD)
    assert (status(page), price()) == ("ready", "9.00")
    assert all(words in page.text for words in ("What would change", "$9.00", "$8.00", "One row a tier"))
    for _ in range(2):
        assert "What changed" in press(admin_client, page, "confirm").text
    assert (price(), models.ChangeSet.objects.filter(source="file").count()) == ("8.00", 1)
    assert "already been applied" in press(admin_client, page, "cancel").text
    assert "already been confirmed" in correct(admin_client, page).text


def test_a_new_list_is_made_on_confirming_and_says_how_to_assign_it(admin_client):
    page = send(admin_client, GOOD, list_code="new")
    assert models.PriceList.objects.count() == 1
    page = press(admin_client, page, "confirm")
    assert "No shopper can see this list yet" in page.text
    assert f"{reverse('pricing:system-lists')}?add=new" in page.text


def test_a_list_that_requires_approval_is_left_pending(admin_client):
    models.PriceList.objects.update(requires_approval=True)
    page = press(admin_client, send(admin_client, GOOD), "confirm")
    assert (status(page), price()) == ("pending", "9.00")


def test_a_doubtful_number_is_asked_about_and_the_answer_is_used(admin_client):
    page = send(admin_client, "sku;price\nP;1,234\n")
    assert (status(page), page.context["remedies"]) == ("errors", {"decimal"})
    assert 'href="#id_decimal"' in page.text
    press(admin_client, correct(admin_client, page, decimal="comma"), "confirm")
    assert entered() == ["1:1.234"]


def test_a_correction_replaces_the_draft_and_the_old_preview_cannot_be_confirmed(admin_client):
    first = send(admin_client, GOOD)
    correct(admin_client, first, currency="EUR")
    assert "read again since" in press(admin_client, first, "confirm").text
    assert (drafts(), models.Offer.objects.count()) == (1, 1)


def test_a_mapping_is_remembered_for_the_same_headers_until_it_is_cleared(admin_client):
    page = send(admin_client, ODD)
    assert status(page) == "errors"
    assert status(correct(admin_client, page, **MAPPING)) == "ready"

    assert status(send(admin_client, ODD.replace("Betrag", "Summe"))) == "errors"
    page = send(admin_client, ODD.upper())
    assert "mapped as they were" in page.text
    assert [each["choice"].value() for each in page.context["form"].columns] == list(MAPPING.values())
    press(admin_client, page, "confirm")
    assert entered() == ["1:9", "10:7.5"]

    two = "sku,price,other\nP,5,6\n"
    page = correct(admin_client, send(admin_client, two), **{"column-1": "ignore", "column-2": "price"})
    correct(admin_client, page, **{"column-1": "", "column-2": ""})
    assert not send(admin_client, two).context["upload"].mapping_recalled


def test_a_column_can_be_mapped_to_a_quantity_break(admin_client):
    page = send(admin_client, "sku,small,large\nP,8,7\n")
    mapping = {"column-1": "price", "detail-1": "1-9", "column-2": "price"}
    assert "Give a quantity such as" in correct(admin_client, page, **mapping, **{"detail-2": "lots?"}).text
    press(admin_client, correct(admin_client, page, **mapping, **{"detail-2": "10+"}), "confirm")
    assert entered() == ["1-9:8", "10:7"]


def test_a_workbook_with_two_tables_asks_which_sheet(admin_client):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, amount in (("Old", 5), ("New", 6)):
        sheet = book.create_sheet(name)
        sheet.append(["sku", "price"])
        sheet.append(["P", amount])
    book.save(file)
    page = send(admin_client, file.getvalue(), "two.xlsx")
    assert page.context["remedies"] == {"sheet"}
    press(admin_client, correct(admin_client, page, sheet="New"), "confirm")
    assert price() == "6.00"


def test_errors_are_paged_downloaded_and_skipped(admin_client, django_assert_max_num_queries):
    page = send(admin_client, GOOD + "".join(f"<i>{n}</i>,1,5\n" for n in range(60)))
    assert "cannot be confirmed" in press(admin_client, page, "confirm").text
    assert (len(page.context["errors"]), "<i>" in page.text, price()) == (50, False, "9.00")
    with django_assert_max_num_queries(25):
        second = admin_client.get(page.request["PATH_INFO"], {"errors": 2})
    assert [error.row for error in second.context["errors"]] == list(range(53, 63))

    download = admin_client.get(reverse("pricing:upload-errors", args=[page.context["upload"].pk]))
    lines = download.getvalue().decode("utf-8-sig").splitlines()
    assert lines[:2] == ["sku,qty,price,reason", "<i>0</i>,1,5,Row 3: There is no product with this SKU."]
    assert (len(lines), download["Content-Disposition"]) == (61, 'attachment; filename="prices-errors.csv"')

    page = press(admin_client, correct(admin_client, page, skip_errors="on"), "confirm")
    assert (price(), "60 products left as they were" in page.text) == ("8.00", True)


@pytest.mark.parametrize("content", [b"\x89PNG\r\n\x1a\n\0\0\0", b"PK\x03\x04junk", b"sku,price\n", b"\n\n"])
def test_what_is_no_price_file_gives_a_page_and_no_change(admin_client, content):
    page = send(admin_client, content)
    assert status(page) in ("errors", "ready")
    assert press(admin_client, page, "confirm").status_code == 200
    assert entered() == ["1:9"]


def test_a_conflict_is_explained_and_the_file_can_be_previewed_again(admin_client):
    page = send(admin_client, GOOD)
    press(admin_client, send(admin_client, "sku,price\nP,5\n"), "confirm")
    page = press(admin_client, page, "confirm")
    assert (status(page), "changed in the meantime" in page.text, price()) == ("failed", True, "5.00")
    press(admin_client, correct(admin_client, page), "confirm")
    assert price() == "8.00"


def test_a_discarded_upload_cannot_be_confirmed(admin_client):
    page = send(admin_client, GOOD)
    assert status(press(admin_client, page, "cancel")) == "cancelled"
    assert "cannot be confirmed" in press(admin_client, page, "confirm").text
    assert (drafts(), price()) == (0, "9.00")


def test_a_large_file_is_read_and_applied_by_jobs_that_can_be_cancelled(admin_client, monkeypatch):
    leave_all_to_the_worker(monkeypatch)
    page = send(admin_client, GOOD)
    assert (status(page), "Waiting to start" in page.text) == ("queued", True)
    page = press(admin_client, page, "cancel")
    do_queued_jobs()
    assert (status(reload(admin_client, page)), drafts()) == ("cancelled", 0)

    assert status(correct(admin_client, page)) == "queued"
    assert "being worked on" in correct(admin_client, page).text
    do_queued_jobs()
    page = press(admin_client, reload(admin_client, page), "confirm")
    assert (status(page), price()) == ("queued", "9.00")
    do_queued_jobs()
    assert (status(reload(admin_client, page)), price()) == ("applied", "8.00")


def test_a_jump_on_a_later_page_of_the_preview_is_announced(admin_client, django_assert_max_num_queries):
    rows = "".join(f"A{n},1,5\n" for n in range(SCREENED_ON_SIGHT))
    page = send(admin_client, f"sku,qty,price\n{rows}P,1,900\n", create_products="on")
    with django_assert_max_num_queries(40):
        assert "1 product with a suspicious jump" in reload(admin_client, page).text


def test_an_upload_and_its_job_are_only_their_owners(admin_client, client, make_staff):
    upload = send(admin_client, GOOD).context["upload"]
    routes = [
        *(("get", f"pricing:upload-{name}", upload.pk) for name in ("detail", "errors")),
        *(("post", f"pricing:upload-{name}", upload.pk) for name in ("detail", "confirm", "cancel")),
        *(("get", f"pricing:{name}", upload.job_id) for name in ("job", "job-progress")),
        ("post", "pricing:job-cancel", upload.job_id),
    ]

    def answers():
        return {getattr(client, verb)(reverse(route, args=[pk])).status_code for verb, route, pk in routes}

    assert answers() == {302}
    client.force_login(make_staff("colleague", "pricing.change_offer", "pricing.view_changeset"))
    assert answers() == {404}
    assert "prices.csv" not in client.get(reverse("pricing:upload")).text
    client.force_login(make_staff("viewer", "pricing.view_offer"))
    assert answers() == {403, 404}
    assert send(client, GOOD).status_code == 403


def test_the_state_of_an_upload_takes_two_queries(admin_client, django_assert_num_queries):
    upload = send(admin_client, GOOD).context["upload"]
    with django_assert_num_queries(2):
        assert upload_state(upload, now=timezone.now()).status == "ready"
        assert upload.change_set.author.username == "admin"
