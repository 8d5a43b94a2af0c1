"""Answers about columns are remembered for a list's next file, and the command says how to give them."""

import io

import pytest
from django.core.files.base import ContentFile
from django.core.management import CommandError, call_command

from pricing.imports.options import ImportOptions
from pricing.imports.uploads.actions import confirm_upload, start_upload
from tests.imports.support import command, listed, loaded, plan, refused

pytestmark = pytest.mark.django_db

FIRST, NEXT = "Ref,Netto,Basis\nA,42,100", "REF,netto,Basis\nB,7,10"
MAPPING = {"Ref": "sku", "#2": "price", "basis": "per"}


def test_the_next_file_with_the_same_headers_needs_no_options():
    loaded(FIRST, mapping=MAPPING)
    assert plan(NEXT).reading.recalled == ["REF", "netto", "Basis"]
    assert loaded(NEXT) == loaded(f"A title\n{NEXT}") == ["A 0:0.42", "B 0:0.7"]


def test_another_list_or_other_headers_are_asked_again():
    loaded(FIRST, mapping=MAPPING)
    assert len(refused(NEXT, list_code="m")) == 3
    assert len(refused("Ref,Basis,Netto\nB,10,7")) == 3


def test_only_a_file_that_loaded_is_remembered():
    plan(FIRST, mapping=MAPPING)
    refused("Ref,Netto,Basis\nA,x,100", mapping=MAPPING)
    assert len(refused(NEXT)) == 3


def test_a_new_answer_replaces_the_old_one():
    loaded("sku,X,Y\nA,5,6", mapping={"X": "price"})
    assert loaded("sku,X,Y\nA,5,6", mapping={"Y": "price"}) == ["A 0:6"]
    assert loaded("sku,X,Y\nA,7,8") == ["A 0:8"]


def test_answers_can_be_forgotten():
    loaded("sku,price,cost\nA,5,3", mapping={"cost": "price"})
    assert loaded("sku,price,cost\nA,5,3", forget_answers=True) == ["A 0:5"]
    assert loaded("sku,price,cost\nA,6,3") == ["A 0:6"]


def test_nothing_is_remembered_of_a_file_with_no_header():
    loaded("A,5", header_row=0, mapping={"#1": "sku", "#2": "price"})
    assert len(refused("5,B", header_row=0)) == 2


def test_the_command_gives_each_answer_as_options_and_says_what_it_recalled(tmp_path):
    (path := tmp_path / "prices.csv").write_text("sku,price,Basis X\nA,42.00,100")
    arguments, err = ["import_prices", path, "--list", "l", "--create-products"], io.StringIO()
    with pytest.raises(CommandError, match="the file has 1 open question"):
        call_command(*arguments, stdout=io.StringIO(), stderr=err)
    assert err.getvalue().splitlines() == [
        "Question: column “Basis X”: Is 42.00 the price of 100 pieces? "
        "This column holds only 100, as a price unit does.",
        "    Row 2: sku “A”, price “42.00”, Basis X “100”",
        "  Yes, each price is for as many as this column says: --map 'Basis X=per'",
        "  No, ignore this column: --map 'Basis X=ignore'",
    ]
    command(*arguments, "--map", "Basis X=per")
    path.write_text("sku,price,Basis X\nA,450,1000")
    assert "last such file: Basis X=per" in command(*arguments)[0]
    assert listed() == ["A 0:0.45"]


def test_an_upload_is_remembered_once_confirmed_and_recalls_what_a_command_was_told(admin_user):
    def start(text, **options):
        chosen = ImportOptions(list_code="l", create_products=True, **options)
        return start_upload(file=ContentFile(text.encode(), "prices.csv"), options=chosen, user=admin_user)

    first = start(FIRST, mapping=MAPPING)
    assert len(refused(NEXT)) == 3
    confirm_upload(first, user=admin_user)
    assert loaded(NEXT, mapping={"Basis": "ignore"}) == ["A 0:0.42", "B 0:7"]
    confirm_upload(start("Ref,Netto,Basis\nC,9,100"), user=admin_user)
    assert listed()[-1] == "C 0:9"
