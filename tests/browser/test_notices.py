from zipfile import ZipFile

from playwright.sync_api import expect

from contracts.dates import read_moment
from tests.drafts import draft_of
from tests.shop import load, offers, one_list


def test_the_notices_of_a_draft_are_made_from_its_page_and_downloaded(page):
    one_list("1:10")
    load(accounts=[{"code": "acme", "name": "Acme Ltd"}], stores=[{"code": "us", "currencies": ["EUR"]}])
    change_set = draft_of(offers("1:11"), effective=read_moment("2090-03-01"))
    page.goto(f"/admin/pricing/changeset/{change_set.pk}/change/")
    page.get_by_role("link", name="Price change notices").last.click()
    page.get_by_role("button", name="Make the notices").click()
    expect(page.get_by_text("1 notice for 1 account, of new prices from 1 Mar 2090.")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download", exact=True).click()
    assert ZipFile(download.value.path()).namelist() == ["price-changes-acme.xlsx", "index.xlsx"]
    page.goto("/admin/pricing/notices/")
    page.get_by_label("Old prices of").fill("1 Jan 2089")
    page.get_by_label("New prices from").fill("1 Jan 2090")
    page.get_by_role("button", name="Make the notices").click()
    expect(page.get_by_role("alert")).to_contain_text("there is no notice to send")
