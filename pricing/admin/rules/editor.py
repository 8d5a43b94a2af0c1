from django.contrib import admin
from unfold.admin import ModelAdmin

from pricing.models import Rule


@admin.register(Rule)
class RuleAdmin(ModelAdmin):
    list_display = ["code", "name"]
    search_fields = ["code", "name"]
