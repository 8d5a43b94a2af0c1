from io import BytesIO
from zipfile import ZipFile

import pytest
from django.urls import reverse

from contracts.dates import read_moment
from pricing.exports.notices import jobs
from pricing.models import Download
from pricing.services.changes.applying import apply
from pricing.services.jobs.running import perform
from tests.drafts import draft_of
from tests.shop import load, offers, one_list
from tests.workbooks import SentTable

URL = reverse("pricing:notices")


@pytest.fixture
def increase(db):
    one_list("1:10")
    load(accounts=[{"code": "acme", "name": "Acme Ltd"}, {"code": "other"}])
    return draft_of(offers("1:11"), effective=read_moment("2090-03-01"))


def downloaded(client):
    answer = client.get(reverse("pricing:download-file", args=[Download.objects.latest("pk").pk]))
    assert 'filename="price-changes-2090-03-01.zip"' in answer["Content-Disposition"]
    return ZipFile(BytesIO(answer.getvalue()))


def test_a_change_sets_page_leads_to_its_notices(admin_client, increase):
    url = f"{URL}?change_set={increase.pk}"
    assert url in admin_client.get(reverse("admin:pricing_changeset_change", args=[increase.pk])).text
    assert "2 notices for 2 accounts" in admin_client.post(url, follow=True).text
    assert SentTable(downloaded(admin_client).read("price-changes-acme.xlsx")).rows[0][5:8] == (10, 11, 0.1)


def test_someone_who_only_sees_prices_makes_them_between_dates_by_a_job(
    client, make_staff, increase, monkeypatch
):
    apply(increase, user=None)
    monkeypatch.setattr(jobs, "MANY_ACCOUNTS", 0)
    client.force_login(make_staff("seller", "pricing.view_offer"))
    assert client.get(URL, {"change_set": increase.pk}).status_code == 403
    assert "has ordered" not in client.get(URL).text
    form = {"old_at": "28 Feb 2090", "at": "1 Mar 2090", "accounts": "Acme Ltd"}
    assert "Waiting to start" in client.post(URL, form, follow=True).text
    perform(Download.objects.get().job)
    assert downloaded(client).namelist() == ["price-changes-acme.xlsx", "index.xlsx"]


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"old_at": "1 Jan 2089", "at": "1 Jan 2090"}, "so there is no notice to send"),
        ({"old_at": "1 Jan 2091", "at": "1 Jan 2090"}, "must come before"),
        ({"old_at": ""}, "This field is required"),
        ({"old_at": "1 Jan 2089", "accounts": "nobody"}, "There is no account “nobody”"),
    ],
)
def test_the_form_says_why_there_is_no_file(admin_client, increase, form, message):
    assert message in admin_client.post(URL, form).text
