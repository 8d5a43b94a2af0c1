from django.contrib import admin
from django.db.models import QuerySet

from catalog.admin.base import RecordAdmin
from catalog.models import DEFAULT_UNIT, Unit

BUILT_IN_UNITS = (DEFAULT_UNIT, "kg")


@admin.register(Unit)
class UnitAdmin(RecordAdmin):
    list_display = ("code", "name", "decimals")
    fields = ("code", "name", "decimals")
    fixed_field = "code"
    empty_hint = "Add the units that you sell in, such as metres or boxes."

    def reasons_to_keep(self, records: QuerySet[Unit]) -> list[str]:
        return [f"The unit “{unit.code}” is built in." for unit in records.filter(code__in=BUILT_IN_UNITS)]
