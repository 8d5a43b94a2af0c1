import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from tests.processes import ROOT
from tests.site.sites import own_site

HTTPS = {"TIERBOOK_HTTPS": "1", "TIERBOOK_ALLOWED_HOSTS": "prices.example.com"}


@pytest.fixture
def manage(tmp_path):
    def run(*arguments, **environment):
        command = [sys.executable, ROOT / "manage.py", *arguments]
        environment = os.environ | own_site(tmp_path / "data") | environment
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    return run


def test_the_deployment_checks_are_clean_behind_https(manage, tmp_path):
    result = manage("check", "--deploy", "--fail-level=WARNING", **HTTPS)
    assert result.stdout == "System check identified no issues (0 silenced).\n", result.stderr
    assert (tmp_path / "data/secret_key").stat().st_mode & 0o777 == 0o600


def test_a_time_zone_needs_no_zone_files_on_the_system(manage):
    script = """
from datetime import UTC, datetime
from zoneinfo import TZPATH
from django.utils import timezone
print(TZPATH, timezone.localtime(datetime(2030, 7, 1, tzinfo=UTC)))
"""
    result = manage("shell", "-v0", "-c", script, PYTHONTZPATH="", TIERBOOK_TIME_ZONE="Europe/Berlin")
    assert result.stdout == "() 2030-07-01 02:00:00+02:00\n", result.stderr


def test_behind_a_proxy_only_https_and_our_own_hosts_are_served(manage, tmp_path):
    script = """
from django.conf import settings
from django.test import Client
def status(host, scheme):
    return Client(headers={"Host": host, "X-Forwarded-Proto": scheme}).get("/api/v1/docs").status_code
print(status("prices.example.com", "https"), status("prices.example.com", "http"), status("x.test", "https"))
print(settings.DEBUG, settings.SECRET_KEY == "k" * 50)
"""
    result = manage("shell", "-v0", "-c", script, **HTTPS, TIERBOOK_SECRET_KEY="k" * 50)
    assert result.stdout.split() == ["200", "301", "400", "False", "True"]
    assert "[ERROR] django.security.DisallowedHost" in result.stderr
    assert not (tmp_path / "data/secret_key").exists()


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("TIERBOOK_TIME_ZONE", "Mars/Olympus", "is not a time zone"),
        ("TIERBOOK_HTTPS", "maybe", "must be 1 or 0"),
        ("TIERBOOK_PROXIES", "-1", "whole number"),
        ("TIERBOOK_ALLOWED_HOSTS", "https://prices.example.com", "no scheme or port"),
        ("TIERBOOK_SECRET_KEY", "hunter2", "at least 50"),
        ("TIERBOOK_PROVIDERS", "{", "not valid JSON"),
        ("TIERBOOK_STORAGE", '{"a": 1}', "BACKEND"),
        ("TIERBOOK_DATA_DIR", str(ROOT / "manage.py/data"), "cannot write"),
        ("DATABASE_URL", "mysql://user:hunter2@db/prices", "postgres://"),
        ("DATABASE_URL", "hunter2", "postgres://"),
    ],
)
def test_a_bad_setting_is_named_in_one_line(manage, name, value, message):
    result = manage("migrate", **{name: value})
    [line] = result.stderr.splitlines()
    assert (result.returncode, name in line, message in line, "hunter2" in line) == (1, True, True, False)


def test_a_class_that_cannot_be_loaded_stops_the_server_from_starting(settings):
    settings.TIERBOOK_OPTIMIZER = "no.Such"
    settings.TIERBOOK_PROVIDERS = {"erp": "https://erp.example.com"}
    with pytest.raises(CommandError, match="TIERBOOK_OPTIMIZER: cannot load") as refusal:
        call_command("serve", "--port=-1")
    assert "the BACKEND of “erp”" in str(refusal.value)
