"""`backup` and `restore`, on a site of their own. On PostgreSQL its role is made as the manual says."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from io import StringIO
from pathlib import Path
from uuid import uuid4

import psycopg
import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.test import override_settings

from catalog.models import Product
from catalog.search import with_words
from pricing.models import ChangeSet, PriceList, Webhook
from pricing.services.data.revision import read_revision
from pricing.services.feed import StartAgain, current_cursor, read_feed
from pricing_site.backups import postgresql
from tests.locks import import_under_way
from tests.release import RELEASES, TIME_ZONE, read
from tests.release.answers import differences, quotes
from tests.release.conftest import connect_to
from tests.release.doors import command
from tests.release.tables import restore_tables
from tests.shop import load, offers, one_list, price
from tests.test_docs import examples

IS_SQLITE = connection.vendor == "sqlite"
sqlite_only = pytest.mark.skipif(not IS_SQLITE, reason="It is about SQLite's files.")
postgresql_only = pytest.mark.skipif(IS_SQLITE, reason="It is about PostgreSQL's programs and roles.")
ADMINISTRATOR = None if IS_SQLITE else connection.get_connection_params() | {"dbname": "postgres"}
ROLE = f"owner_{uuid4().hex}"


def as_administrator(*statements):
    with psycopg.connect(**ADMINISTRATOR, autocommit=True) as server:
        for statement in statements:
            server.execute(statement)


def as_the_manual_says(name):
    """Its statements that create the role and the database."""
    [script] = examples("deployment.md", "sql")
    return script.replace("DATABASE tierbook", f"DATABASE {name}").replace("tierbook", ROLE).splitlines()


@contextmanager
def empty_site(folder):
    usual = dict(connection.settings_dict)
    name = str(folder / "live.sqlite3") if IS_SQLITE else f"test_backups_{uuid4().hex}"
    if not IS_SQLITE:
        as_administrator(as_the_manual_says(name)[1])
        connection.settings_dict.update(USER=ROLE, PASSWORD="PASSWORD")
    connect_to(name)
    try:
        with override_settings(DATA_DIR=folder):
            yield
    finally:
        connect_to(usual["NAME"])
        connection.settings_dict.update(usual)
        if not IS_SQLITE:
            as_administrator(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")


@pytest.fixture(scope="module")
def monday(tmp_path_factory, django_db_blocker):
    """A backup of a shop that sells P at 10."""
    folder = tmp_path_factory.mktemp("monday")
    if not IS_SQLITE:
        as_administrator(as_the_manual_says("unused")[0])
    with django_db_blocker.unblock(), empty_site(folder):
        command("migrate")
        one_list("1:10", product={"name": "Brass hinge"})
        command("backup", folder / "backup")
    yield folder / "backup"
    if not IS_SQLITE:
        as_administrator(f"DROP ROLE {ROLE}")


@pytest.fixture
def nothing(monday, tmp_path, django_db_blocker):
    """A site that has not even been migrated."""
    with django_db_blocker.unblock(), empty_site(tmp_path):
        yield


@pytest.fixture
def tuesday(nothing, monday):
    """The same shop, where P has gone up to 12."""
    restore(monday)
    set_price("12")


def set_price(amount):
    load(price_lists=[{"code": "l", "offers": offers(f"1:{amount}")}])


def restore(path, *options):
    return command("restore", path, "--no-input", *options)


def kept_in(output):
    return Path(output.split("kept as ")[1].splitlines()[0])


def refused(message, *arguments):
    with pytest.raises(CommandError, match=message):
        command(*arguments)


def test_a_restore_brings_back_prices_search_and_history_and_can_itself_be_taken_back(tuesday, monday):
    cursor = current_cursor()
    assert (price(), ChangeSet.objects.count()) == ("12.00", 2)
    kept = kept_in(restore(monday))
    assert (price(), ChangeSet.objects.count()) == ("10.00", 1)
    with pytest.raises(StartAgain):
        read_feed(cursor)

    revision = read_revision()
    Product.objects.create(sku="Q", name="Steel hinge")
    assert read_revision() != revision
    assert sorted(each.sku for each in with_words("hinge")) == ["P", "Q"]
    with connection.cursor() as search:
        search.execute("SELECT 1 FROM catalog_search" if IS_SQLITE else "SELECT 'catalog_search'::regclass")
    set_price("11")
    command("undo_changes", "--last")
    assert price() == "10.00"

    assert kept.stat().st_mode & 0o777 == 0o600
    restore(kept)
    assert price() == "12.00"


def test_the_second_nights_backup_waits_for_no_import_and_keeps_the_first(tuesday, monday, tmp_path):
    (tmp_path / "nightly").mkdir()
    nightly = Path(shutil.copy(monday, tmp_path / "nightly"))
    with import_under_way():
        previous = kept_in(command("backup", nightly))
    assert sorted(each.name for each in nightly.parent.iterdir()) == ["backup", "backup.previous"]
    assert (previous.read_bytes(), nightly.stat().st_mode & 0o777) == (monday.read_bytes(), 0o600)
    set_price("13")
    restore(nightly)
    assert price() == "12.00"


def test_a_backup_that_fails_leaves_the_earlier_one(nothing, monday, tmp_path):
    nightly = Path(shutil.copy(monday, tmp_path))
    refused("There is no database|holds no Tierbook site", "backup", nightly)
    assert (list(tmp_path.iterdir()), nightly.read_bytes()) == ([nightly], monday.read_bytes())
    refused("No such file or directory", "backup", tmp_path / "missing/backup")
    refused("is not a file", "backup", tmp_path)
    refused("part of the live site", "backup", tmp_path / "secret_key")


def test_what_is_no_sound_backup_is_refused_and_nothing_changes(tuesday, monday, tmp_path):
    whole, bad = monday.read_bytes(), tmp_path / "bad"
    refused("No such file", "restore", bad, "--no-input")
    late = len(whole) - 2000
    for content, message in [
        (b"", "is empty"),
        (b"sku,price\nP,1\n", "not a Tierbook backup"),
        (b"PGDMP\1" if IS_SQLITE else b"SQLite format 3\0", "and this site runs on"),
        (whole[:50], "damaged or cut short"),
        (whole[: len(whole) // 8192 * 4096], "damaged or cut short"),
        (whole[:-30], "damaged or cut short"),
        (whole[:late] + b"\xff" * 600 + whole[late + 600 :], "damaged or cut short"),
    ]:
        bad.write_bytes(content)
        refused(message, "restore", bad, "--no-input")
    assert price() == "12.00"
    assert not list(tmp_path.glob("replaced/*"))


def test_another_programs_database_is_neither_restored_nor_backed_up(nothing, tmp_path):
    MigrationRecorder(connection).record_applied("auth", "0001_initial")
    refused("holds no Tierbook site", "backup", tmp_path / "backup")
    if IS_SQLITE:
        connection.cursor().execute("VACUUM INTO %s", [str(tmp_path / "other")])
    else:
        postgresql.PostgreSQL().dump(tmp_path / "other")
    refused("not a Tierbook backup", "restore", tmp_path / "other", "--no-input")


def test_a_newer_versions_backup_is_refused(tuesday, tmp_path):
    MigrationRecorder(connection).record_applied("pricing", "0999_rebates")
    command("backup", tmp_path / "newer")
    refused("newer version of Tierbook, with pricing.0999_rebates", "restore", tmp_path / "newer")


def test_an_older_releases_backup_is_migrated_unless_that_is_declined(nothing, monday, tmp_path, settings):
    settings.TIME_ZONE = TIME_ZONE
    restore_tables(read(RELEASES[0] / "tables.json"))
    command("backup", tmp_path / "older")
    restore(monday)
    assert "run `tierbook migrate`" in restore(tmp_path / "older", "--no-migrate")
    assert ChangeSet._meta.db_table in (tables := connection.introspection.table_names())
    assert "pricing_revisionmark" not in tables
    assert "has been migrated" in restore(tmp_path / "older")
    assert list(differences(read(RELEASES[0] / "quotes.json"), quotes())) == []


def test_a_copy_is_warned_of_the_webhooks_that_it_would_send(tuesday, tmp_path, capsys):
    Webhook.objects.create(name="Web shop", url="https://shop.example.com/prices")
    Webhook.objects.create(name="Paused", url="https://old.example.com/prices", active=False)
    command("backup", tmp_path / "backup")
    call_command("restore", tmp_path / "backup", interactive=False)
    assert "active webhooks: Web shop. If this site is only a copy" in capsys.readouterr().err


def test_it_asks_first(tuesday, monday, monkeypatch):
    for answer, message in [("no\n", "Nothing was restored"), ("", "add --no-input")]:
        monkeypatch.setattr("sys.stdin", StringIO(answer))
        refused(message, "restore", monday)
    assert price() == "12.00"
    monkeypatch.setattr("sys.stdin", StringIO("yes\n"))
    command("restore", monday)
    assert price() == "10.00"


@contextmanager
def another_program():
    """Has the database open, and is doing nothing."""
    if not IS_SQLITE:
        with psycopg.connect(**connection.get_connection_params()):
            yield
        return
    script = "import sqlite3, sys; db = sqlite3.connect(sys.argv[1]); db.execute('PRAGMA schema_version')"
    arguments = [
        sys.executable,
        "-c",
        f"{script}; print(flush=True); input()",
        connection.settings_dict["NAME"],
    ]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
        program.stdout.readline()
        try:
            yield
        finally:
            program.communicate(b"\n")


def test_a_database_in_use_is_not_replaced(tuesday, monday):
    with another_program():
        refused("in use. Stop `tierbook serve`", "restore", monday, "--no-input")
    assert price() == "12.00"


@sqlite_only
def test_the_live_file_is_refused_by_any_name(tuesday, tmp_path):
    live = tmp_path / "live.sqlite3"
    (tmp_path / "soft").symlink_to(live)
    (tmp_path / "hard").hardlink_to(live)
    for name in ("live.sqlite3", "live.sqlite3-wal", "soft", "hard"):
        for action in ("backup", "restore"):
            refused("part of the live site", action, tmp_path / name)
    assert price() == "12.00"


@sqlite_only
@pytest.mark.parametrize("start", [0, 40_960], ids=["header", "tables"])
def test_a_damaged_database_is_not_backed_up_but_is_replaced_and_kept(tuesday, monday, tmp_path, start):
    connection.close()
    with (tmp_path / "live.sqlite3").open("r+b") as live:
        live.seek(start)
        live.write(b"\xff" * 40_960)
    damaged = (tmp_path / "live.sqlite3").read_bytes()
    refused("The database is damaged", "backup", tmp_path / "backup")
    assert kept_in(restore(monday)).read_bytes() == damaged
    assert price() == "10.00"


@sqlite_only
def test_one_changed_letter_is_noticed_but_an_edit_with_sqlite_is_allowed(nothing, monday, tmp_path):
    copy = tmp_path / "copy"
    copy.write_bytes(monday.read_bytes().replace(b"Brass", b"Grass"))
    refused("does not match its checksum", "restore", copy, "--no-input")
    shutil.copy(monday, copy)
    with closing(sqlite3.connect(copy, isolation_level=None)) as edited:
        edited.execute("UPDATE pricing_pricelist SET name = 'Edited'")
    restore(copy)
    assert PriceList.objects.get().name == "Edited"


@sqlite_only
def test_a_copy_of_a_data_folder_is_restored_with_what_its_log_holds(tuesday, tmp_path):
    for ending in ("", "-wal"):
        subprocess.run(["cp", tmp_path / f"live.sqlite3{ending}", tmp_path / f"copy{ending}"], check=True)
    set_price("13")
    restore(tmp_path / "copy")
    assert price() == "12.00"


@postgresql_only
def test_a_restore_that_fails_at_its_end_changes_nothing(tuesday, monday, monkeypatch):
    unpack = postgresql.PostgreSQL.unpack

    def unpack_with_a_fault(database, backup, target):
        migrations = unpack(database, backup, target)
        target.write_text(target.read_text() + "SELECT 1 / 0;\n")
        return migrations

    monkeypatch.setattr(postgresql.PostgreSQL, "unpack", unpack_with_a_fault)
    refused("(?s)the database is as it was.*division by zero", "restore", monday, "--no-input")
    assert (price(), ChangeSet.objects.count()) == ("12.00", 2)


@postgresql_only
def test_another_programs_tables_are_not_replaced(nothing, monday):
    connection.cursor().execute("CREATE TABLE invoices (id int)")
    refused("another program's tables", "restore", monday, "--no-input")


@postgresql_only
def test_a_database_that_is_gone_is_created_if_the_role_may(nothing, monday):
    as_administrator(f"DROP DATABASE {connection.settings_dict['NAME']}")
    refused("Create it, owned by the site's role", "restore", monday, "--no-input")
    as_administrator(f"ALTER ROLE {ROLE} CREATEDB")
    try:
        restore(monday)
    finally:
        as_administrator(f"ALTER ROLE {ROLE} NOCREATEDB")
    assert price() == "10.00"


@postgresql_only
def test_a_missing_or_old_pg_dump_is_named(nothing, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    refused("pg_dump is not on PATH", "backup", tmp_path / "backup")
    (tmp_path / "pg_dump").write_text("#!/bin/sh\necho 'pg_dump (PostgreSQL) 9.6.24'\n")
    (tmp_path / "pg_dump").chmod(0o700)
    refused("pg_dump is version 9, too old for the server's", "backup", tmp_path / "backup")


@postgresql_only
def test_no_command_line_holds_the_password(tuesday, monday, monkeypatch):
    run, calls = subprocess.run, []

    def watched(arguments, **options):
        calls.append((os.path.basename(arguments[0]), " ".join(arguments), options["env"].get("PGPASSWORD")))
        return run(arguments, **options)

    monkeypatch.setattr(subprocess, "run", watched)
    restore(monday)
    assert {program for program, _, password in calls if password == "PASSWORD"} == {"pg_dump", "psql"}
    assert not any("PASSWORD" in line for _, line, _ in calls)
