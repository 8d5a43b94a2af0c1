"""Users and roles."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as stock
from django.contrib.auth.models import Group, User
from django.db.models import QuerySet, prefetch_related_objects
from django.http import HttpRequest
from django_tasks_db import admin as task_admin
from unfold.forms import AdminPasswordChangeForm, UserChangeForm, UserCreationForm

from catalog.admin.base import SearchingAdmin
from pricing.admin.pages import signed_in
from pricing.admin.selection import LargeSelections
from pricing_site.roles import ROLES, SALES, ready_made, sales_name

admin.site.unregister([User, Group, task_admin.DBTaskResult])
# To a merchandiser, a group is a group of customers.
Group._meta.verbose_name, Group._meta.verbose_name_plural = "role", "roles"
User._meta.get_field("groups").verbose_name = "roles"


def _role_help() -> str:
    names = {name: name for name in ROLES} | {SALES: sales_name()}
    return "<br>".join(f"{names[name]}: {role.description}" for name, role in ROLES.items())


@admin.register(User)
class UserAdmin(LargeSelections, stock.UserAdmin, SearchingAdmin):
    """The staff and their roles. Only a superuser may change or make a superuser."""

    form = UserChangeForm
    add_form = UserCreationForm
    change_password_form = AdminPasswordChangeForm
    list_display = ["username", "email", "roles", "is_active", "last_login"]
    list_filter = ["is_active", "groups"]
    filter_horizontal = ["user_permissions"]
    autocomplete_fields = ["groups"]
    readonly_fields = ["last_login", "date_joined"]
    add_fieldsets = [(None, {"fields": ["username", "password1", "password2", "groups"]})]

    @admin.display(description="Roles")
    def roles(self, user: User) -> str:
        return "Superuser" if user.is_superuser else ", ".join(role.name for role in user.groups.all())

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change=change, help_texts={"groups": _role_help()}, **kwargs)

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        return [*self.readonly_fields, *([] if signed_in(request).is_superuser else ["is_superuser"])]

    def has_change_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return super().has_change_permission(request, obj) and not _outranks(obj, request)

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        is_self = obj == request.user
        return super().has_delete_permission(request, obj) and not is_self and not _outranks(obj, request)

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        """Users exist only to work here; shoppers are customers."""
        obj.is_staff = obj.is_staff or not change
        super().save_model(request, obj, form, change)


def _outranks(user: User | None, request: HttpRequest) -> bool:
    return user is not None and user.is_superuser and not signed_in(request).is_superuser


@admin.register(Group)
class RoleAdmin(LargeSelections, stock.GroupAdmin, SearchingAdmin):
    """Roles and their permissions. The ready-made ones are read-only: `migrate` would undo a change."""

    list_display = ["name", "description"]
    readonly_fields = ["description"]

    @admin.display(description="Description")
    def description(self, role: Group) -> str:
        found = ready_made(role.name)
        return f"{found.description} Ready-made." if found else ""

    def get_fields(self, request: HttpRequest, obj: Group | None = None) -> tuple[str, ...]:
        return ("name", "description" if _is_ready_made(obj) else "permissions")

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> Group | None:
        role = super().get_object(request, object_id, from_field)
        if role:
            prefetch_related_objects([role], "permissions__content_type")
        return role

    def has_change_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return super().has_change_permission(request, obj) and not _is_ready_made(obj)

    def has_delete_permission(self, request: HttpRequest, obj: Group | None = None) -> bool:
        return super().has_delete_permission(request, obj) and not _is_ready_made(obj)


def _is_ready_made(role: Group | None) -> bool:
    return role is not None and ready_made(role.name) is not None
