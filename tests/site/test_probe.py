from django.db import OperationalError, connection

from tests.api.calls import Caller


def test_a_probe_is_answered_under_any_host_name_and_without_https(db, client, settings):
    settings.SECURE_SSL_REDIRECT = True
    assert client.get("/healthz", headers={"Host": "192.0.2.1"}).json() == {"status": "ok"}


def test_a_database_that_fails_is_reported_without_its_details(db, client):
    storefront = Caller()

    def fail(*arguments):
        raise OperationalError("host db.internal")

    with connection.execute_wrapper(fail):
        responses = [client.get("/healthz"), storefront.post("quotes", {"lines": []})]
    assert [(each.status_code, "db.internal" in each.text) for each in responses] == [(503, False)] * 2
