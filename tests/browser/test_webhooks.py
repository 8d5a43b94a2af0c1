from playwright.sync_api import expect

from pricing.models import Webhook
from pricing.services.webhooks.sending import send_due
from tests.browser.chromium import serious_faults
from tests.receivers import give_prices, small_shop


def test_a_webhook_is_added_tested_and_mended(page, receiver):
    small_shop()
    page.goto("/admin/")
    page.get_by_role("link", name="Webhooks").first.click()
    page.goto(f"{page.url}add/")
    page.locator("[name=name]").fill("Web shop")
    page.locator("[name=url]").fill(receiver.url)
    page.locator("[name=_save]").click()
    receiver.secret = page.get_by_label("Secret", exact=True).input_value()
    page.get_by_role("link", name="I have copied it").click()

    page.get_by_role("button", name="Send a test").click()
    expect(page.get_by_text("A test is on its way")).to_be_visible()
    send_due()
    expect(page.get_by_role("row", name="A test")).to_contain_text("Delivered")

    receiver.status = 500
    give_prices("A")
    send_due()
    Webhook.objects.update(retry_at="2999-01-01T00:00Z")
    page.goto("/admin/")
    page.get_by_role("region", name="Shops that are not hearing").get_by_role("link", name="Web shop").click()
    expect(page.get_by_role("button", name="Retry now")).to_be_visible()
    assert serious_faults(page) == []
    receiver.status = 200
    page.get_by_role("button", name="Retry now").click()
    expect(page.get_by_text("Trying again…")).to_be_visible()
    send_due()
    expect(page.get_by_text("Failing since")).to_be_hidden()
    assert receiver.skus == ["test", "A", "A"]

    page.get_by_role("link", name="Replace the secret").click()
    page.get_by_role("button", name="Replace the secret").click()
    expect(page.get_by_label("Secret", exact=True)).not_to_have_value(receiver.secret)
