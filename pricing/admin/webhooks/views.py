"""How a webhook is doing, and the buttons on its page."""

from typing import Any

from django.contrib import admin
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from pricing.admin.pages import record_link, render_page, staff_view
from pricing.models import Webhook
from pricing.services.webhooks.managing import ask_for_retry, ask_for_test, replace_secret
from pricing.services.webhooks.outbox import KEPT_DELIVERIES
from pricing.services.webhooks.sending import is_sending


def delivery_panel(webhook: Webhook) -> dict[str, Any]:
    """The context of pricing/webhooks/deliveries.html."""
    return {
        "webhook": webhook,
        "deliveries": list(webhook.deliveries.all()),
        "kept": KEPT_DELIVERIES,
        "is_sending": is_sending(),
    }


def dashboard_webhooks(user: User) -> dict[str, Any] | None:
    """The webhooks whose shops are not hearing of changes, if there are any and `user` may see them."""
    if not user.has_perm("pricing.view_webhook"):
        return None
    active = list(Webhook.objects.filter(active=True))
    failing = [webhook for webhook in active if webhook.failures]
    is_stopped = bool(active) and not is_sending()
    return {"failing": failing, "is_stopped": is_stopped} if failing or is_stopped else None


def secret_page(request: HttpRequest, webhook: Webhook) -> HttpResponse:
    """Show a new secret at once. A redirect would have to leave it in a session or a cookie."""
    return render_page(
        request, "pricing/webhooks/secret.html", f"Secret of “{webhook}”", {"webhook": webhook}
    )


@staff_view("pricing.view_webhook")
def deliveries(request: HttpRequest, pk: int) -> HttpResponse:
    """The panel alone, which its page asks for while a test or a retry is awaited."""
    return render(
        request, "pricing/webhooks/deliveries.html", delivery_panel(get_object_or_404(Webhook, pk=pk))
    )


@staff_view("pricing.change_webhook")
@require_POST
def send_test(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    ask_for_test(webhook)
    return redirect(record_link(webhook))


@staff_view("pricing.change_webhook")
@require_POST
def retry(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    ask_for_retry(webhook)
    return redirect(record_link(webhook))


@staff_view("pricing.change_webhook")
def new_secret(request: HttpRequest, pk: int) -> HttpResponse:
    webhook = get_object_or_404(Webhook, pk=pk)
    if request.method != "POST":
        title = f"Replace the secret of “{webhook}”?"
        return render_page(request, "pricing/webhooks/replace_secret.html", title, {"webhook": webhook})
    replace_secret(webhook, now=timezone.now())
    admin.site.get_model_admin(Webhook).log_change(request, webhook, "Replaced the secret.")
    return secret_page(request, webhook)
