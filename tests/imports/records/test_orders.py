"""Past orders, by the command and by the upload page."""

from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from catalog.numbers import plain
from pricing.models import OrderFile, OrderLine
from tests.deals import hardware_shop
from tests.shop import load
from tests.uploads import press, send, status

HEAD = "order,sku,quantity\n"


@pytest.fixture
def run(db, tmp_path):
    """Loads some text with the command, and gives its output and its warnings."""
    hardware_shop()

    def run(text, *arguments):
        path, out, errors = tmp_path / "orders.csv", StringIO(), StringIO()
        path.write_text(text)
        try:
            call_command("import_orders", path, *arguments, stdout=out, stderr=errors)
        except CommandError as error:
            out.write(str(error))
        return out.getvalue().strip(), errors.getvalue()

    return run


def stored():
    return sorted(
        f"{each.order} {plain(each.quantity)} {each.product.sku}".strip() for each in OrderLine.objects.all()
    )


def test_every_column_is_stored(run):
    out, _ = run(
        "Order No;Order date;Customer;Store;Item number;Qty;UOM;List price;Unit price\n"
        "A1;31.01.2026;ann;us;RIVET;2;BOX;300;€240,50\n"
        "A2;01.02.2026;bolton;;BOLT;1.200;;10;$9,50\n"
    )
    assert out == "Stored 2 lines of 2 orders."
    fields = (
        "account__code",
        "customer__username",
        "store__code",
        "unit",
        "quantity",
        "currency",
        "price_paid",
    )
    assert list(OrderLine.objects.order_by("order").values_list(*fields)) == [
        ("acme", "ann", "us", "box", 2, "EUR", 240.5),
        ("bolton", None, None, "", 1200, "USD", 9.5),
    ]
    assert OrderLine.objects.get(order="A1").placed_at.isoformat() == "2026-01-31T05:00:00+00:00"


def test_unknown_codes_and_returns_are_skipped_with_one_warning_each(run):
    rows = ["BOLT,1,acme", "GONE,1,acme", "GONE,2,acme", "BOLT,1,nobody", "BOLT,-3,acme", "BOLT,0,", "NUT,5,"]
    out, warnings = run("sku,quantity,account\n" + "\n".join(rows))
    assert out == "Stored 2 lines, skipping 5 lines."
    assert stored() == ["1 BOLT", "5 NUT"]
    assert [warnings.count(each) for each in ("no product “GONE”", "no account “nobody”", "a return")] == [
        1,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("BOLT,many,,", "not a number"),
        ("BOLT,,,", "The quantity is missing"),
        ("BOLT,1,EURO,", "not a currency code"),
        ("BOLT,1,USD,€5", "not in the row's currency"),
        ("BOLT,1,,£5", "could be several currencies"),
    ],
)
def test_a_bad_cell_stores_nothing(run, row, message):
    out, errors = run(f"sku,quantity,currency,price\nNUT,1,,\n{row}\n")
    assert out == "Nothing was imported: the file has 1 error."
    assert "Row 3" in errors
    assert message in errors
    assert (stored(), OrderFile.objects.count()) == ([], 0)


def test_an_order_that_is_loaded_again_replaces_itself(run):
    run(HEAD + "A,BOLT,1\nA,NUT,2\nB,SAW,3\n")
    assert run(HEAD + "A,BOLT,7\n", "--dry-run")[0].startswith(
        "Dry run: 1 line of 1 order, in place of 2 earlier"
    )
    assert stored() == ["A 1 BOLT", "A 2 NUT", "B 3 SAW"]
    for _ in range(3):
        run(HEAD + "A,BOLT,7\n")
    assert stored() == ["A 7 BOLT", "B 3 SAW"]
    assert (OrderLine.with_replaced.count(), OrderFile.objects.count()) == (3, 3)


def test_lines_with_no_number_are_replaced_only_by_the_same_lines(run):
    for text in ("BOLT,1\nBOLT,1", "NUT,2", "BOLT,1\nBOLT,1"):
        run(f"sku,quantity\n{text}\n")
    assert stored() == ["1 BOLT", "1 BOLT", "2 NUT"]


def test_two_stores_may_use_one_number(run):
    load(stores=[{"code": "ca"}])
    for row in ("us,BOLT,1", "ca,NUT,2", "us,SAW,3"):
        run(f"order,store,sku,quantity\n1,{row}\n")
    assert stored() == ["1 2 NUT", "1 3 SAW"]


def test_the_queries_do_not_grow_with_the_file(run, django_assert_max_num_queries):
    with django_assert_max_num_queries(40):
        run(HEAD + "".join(f"S{number // 3},BOLT,{number + 1}\n" for number in range(3000)))
    assert OrderLine.objects.count() == 3000


def test_an_upload_is_previewed_and_its_undo_brings_back_what_it_replaced(run, admin_client):
    run(HEAD + "A,BOLT,1\n")
    page = send(admin_client, HEAD + "A,BOLT,9\nB,NUT,2\n", "spring.csv", kind="orders")
    assert stored() == ["A 1 BOLT"]
    page = press(admin_client, page, "confirm")
    assert (status(page), stored()) == ("applied", ["A 9 BOLT", "B 2 NUT"])
    listed = admin_client.get(reverse("pricing:orders")).context["page"]
    assert [(each.name, each.order_count, each.line_count) for each in listed] == [
        ("spring.csv", 2, 2),
        ("orders.csv", 0, 0),
    ]
    press(admin_client, page, "undo")
    assert stored() == ["A 1 BOLT"]


def test_a_file_is_removed_only_after_asking(run, admin_client):
    run(HEAD + "A,BOLT,1\n")
    address = reverse("pricing:remove-orders", args=[OrderFile.objects.get().pk])
    assert "Remove the 1 order line of “orders.csv”?" in admin_client.get(address).text
    assert stored() == ["A 1 BOLT"]
    assert "No orders are loaded yet" in admin_client.post(address, follow=True).text
