"""A released site, upgraded by today's migrations, in a database apart from that of the other tests."""

import shutil
from contextlib import contextmanager
from uuid import uuid4

import pytest
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.test import override_settings

from tests.release import RELEASES, TIME_ZONE, read
from tests.release.doors import command
from tests.release.tables import restore_tables


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder that `store.py` made."""
    return request.param


@pytest.fixture(scope="session")
def upgraded(release, tmp_path_factory, django_db_blocker):
    """The name of the upgraded database, which each test copies."""
    folder = tmp_path_factory.mktemp("upgraded")
    with django_db_blocker.unblock():
        name = create_database(folder)
        with running_on(name, release, folder):
            restore_tables(read(release / "tables.json"))
            command("migrate")
    yield name
    with django_db_blocker.unblock():
        drop_database(name)


@pytest.fixture
def site(release, upgraded, tmp_path, django_db_blocker):
    """Puts the test on a copy of the upgraded site, and gives the ids of what was left open in it."""
    with django_db_blocker.unblock():
        name = create_database(tmp_path, template=upgraded)
        with running_on(name, release, tmp_path):
            yield read(release / "ids.json")
        drop_database(name)


@contextmanager
def running_on(database, release, folder):
    uploads = shutil.copytree(release / "uploads", folder / "uploads")
    usual = connection.settings_dict["NAME"]
    connect_to(database)
    try:
        with override_settings(MEDIA_ROOT=uploads, TIME_ZONE=TIME_ZONE):
            yield
    finally:
        connect_to(usual)


def connect_to(database):
    connection.close()
    connection.settings_dict["NAME"] = database
    ContentType.objects.clear_cache()


def create_database(folder, template=None):
    if connection.vendor == "sqlite":
        path = folder / "site.sqlite3"
        return str(shutil.copy(template, path) if template else path)
    name = f"test_release_{uuid4().hex}"
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name} TEMPLATE {template or 'template0'}")
    return name


def drop_database(name):
    """A SQLite file goes with its temporary folder."""
    if connection.vendor != "sqlite":
        with connection.cursor() as cursor:
            cursor.execute(f"DROP DATABASE {name} WITH (FORCE)")
