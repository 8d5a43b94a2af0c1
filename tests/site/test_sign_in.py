from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.test import Client
from django.utils import timezone


@pytest.fixture(autouse=True)
def _users(make_staff):
    make_staff("first")
    make_staff("second")


def attempt(password, username="first", forwarded=""):
    form = {"username": username, "password": password}
    return Client().post("/admin/login/", form, headers={"X-Forwarded-For": forwarded})


def test_five_failures_lock_that_name_out_for_a_quarter_of_an_hour():
    assert [attempt("wrong", forwarded=f"192.0.2.{n}").status_code for n in range(5)] == [200] * 4 + [429]
    assert "Try again in 15 minutes" in attempt("password").text
    assert attempt("password", "second").status_code == 302
    AccessAttempt.objects.update(attempt_time=timezone.now() - timedelta(minutes=16))
    assert attempt("password").status_code == 302


def test_behind_a_proxy_the_address_that_it_saw_counts(settings):
    settings.TIERBOOK_PROXIES = 1
    for number in range(5):
        attempt("wrong", forwarded=f"192.0.2.{number}, 203.0.113.7")
    assert attempt("password", forwarded="203.0.113.7").status_code == 429
    assert attempt("password", forwarded="203.0.113.7, 203.0.113.8").status_code == 302
    assert attempt("wrong", forwarded="unknown").status_code == 200


def test_code_can_sign_in_without_a_request(client):
    assert not client.login(username="first", password="wrong")
    assert client.login(username="first", password="password")
