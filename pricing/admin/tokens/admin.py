"""API tokens: made, shown once, and revoked."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from unfold.decorators import action, display

from catalog.admin.base import RecordAdmin
from catalog.numbers import counted
from pricing.admin.pages import render_page, signed_in
from pricing.admin.selection import LargeSelections
from pricing.models import ApiToken
from pricing.services.tokens import issue_token, issuing_fault


class TokenForm(forms.ModelForm[ApiToken]):
    """A new token, for a user whom its `issuer` may act for."""

    issuer: User

    def clean_user(self) -> User | None:
        user = self.cleaned_data["user"]
        if fault := issuing_fault(user, issuer=self.issuer):
            raise forms.ValidationError(fault)
        return user


@admin.register(ApiToken)
class ApiTokenAdmin(LargeSelections, RecordAdmin):
    form = TokenForm
    list_display = ["name", "prefix", "access", "state", "created_at"]
    list_select_related = ["user"]
    search_fields = ("name", "prefix", "user__username")
    autocomplete_fields = ["user"]
    actions = ["revoke_selected"]
    actions_submit_line = ["revoke"]
    empty_hint = "A web shop or a script needs a token to call the API. Add one for each."

    @display(description="May")
    def access(self, token: ApiToken) -> str:
        return f"Do what {token.user} may" if token.user else "Only ask for quotes"

    @display(
        description="State", label={"Working": "success", "Revoked": "danger", "User inactive": "warning"}
    )
    def state(self, token: ApiToken) -> str:
        if token.revoked_at:
            return "Revoked"
        return "User inactive" if token.user and not token.user.is_active else "Working"

    def get_fields(self, request: HttpRequest, obj: ApiToken | None = None) -> list[str]:
        return ["name", *self.get_readonly_fields(request, obj)] if obj else ["name", "user"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["prefix", "access", "state", "created_at", "revoked_at"] if obj else []

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change=change, **kwargs)
        form.issuer = signed_in(request)  # The class is made anew for each request.
        return form

    def save_model(self, request: HttpRequest, obj: Any, form: TokenForm, change: bool) -> None:
        if change:
            super().save_model(request, obj, form, change)
        else:
            obj.secret = issue_token(obj, issuer=signed_in(request))

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        """Show the new secret at once. A redirect would have to leave it in a session or a cookie."""
        return render_page(request, "pricing/tokens/issued.html", f"Token “{obj}”", {"token": obj})

    @admin.action(description="Revoke the selected tokens", permissions=["change"])
    def revoke_selected(self, request: HttpRequest, tokens: QuerySet[ApiToken]) -> None:
        working = tokens.filter(revoked_at=None)
        for token in working:
            self.log_change(request, token, "Revoked.")
        count = working.update(revoked_at=timezone.now())
        self.message_user(request, f"{counted(count, 'token is', 'tokens are')} revoked.")

    @action(description="Revoke", permissions=["change"])
    def revoke(self, request: HttpRequest, token: ApiToken) -> None:
        self.revoke_selected(request, ApiToken.objects.filter(pk=token.pk))
