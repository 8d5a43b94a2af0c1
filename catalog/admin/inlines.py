from django.db.models import Model
from django.http import HttpRequest


class PartOfOwner:
    """For an inline whose rows are part of the record, so that the record's permissions cover them."""

    parent_model: type[Model]

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return True

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        options = self.parent_model._meta
        return request.user.has_perm(f"{options.app_label}.{'change' if obj else 'add'}_{options.model_name}")

    has_add_permission = has_delete_permission = has_change_permission
