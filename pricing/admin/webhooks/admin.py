"""The list of webhooks, and each one's page."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from unfold.decorators import display

from catalog.admin.base import RecordAdmin
from pricing.admin.selection import LargeSelections
from pricing.admin.webhooks.forms import WebhookForm
from pricing.admin.webhooks.views import delivery_panel, secret_page
from pricing.models import Webhook
from pricing.services.feed import current_cursor
from pricing.services.webhooks.managing import add_webhook, ask_for_retry


@admin.register(Webhook)
class WebhookAdmin(LargeSelections, RecordAdmin):
    form = WebhookForm
    fields = ["name", "url", "active"]
    list_display = ["name", "url", "state", "delivered_at"]
    search_fields = ("name", "url")
    change_form_outer_after_template = "pricing/webhooks/panel.html"
    empty_hint = "A webhook tells a shop at once whose prices may have changed. Add one for each shop."

    @display(description="State", label={"Active": "success", "Failing": "danger", "Paused": "warning"})
    def state(self, webhook: Webhook) -> str:
        if not webhook.active:
            return "Paused"
        return "Failing" if webhook.failures else "Active"

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], **kwargs: Any
    ) -> HttpResponse:
        if kwargs["obj"]:
            context |= delivery_panel(kwargs["obj"])
        return super().render_change_form(request, context, **kwargs)

    def save_model(self, request: HttpRequest, obj: Any, form: WebhookForm, change: bool) -> None:
        if change:
            obj.save(update_fields=form.changed_data)
            ask_for_retry(obj)  # The change may be what mends it.
        else:
            add_webhook(obj, cursor=current_cursor())

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        return secret_page(request, obj)
