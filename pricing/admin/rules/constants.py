from django.contrib import admin
from unfold.admin import ModelAdmin

from pricing.models import Constant


@admin.register(Constant)
class ConstantAdmin(ModelAdmin):
    list_display = ["code", "name"]
    search_fields = ["code", "name"]
