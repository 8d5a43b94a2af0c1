from django.urls import path

from pricing.admin.assignments.views import system_lists

urlpatterns = [path("pricing/system-lists/", system_lists, name="system-lists")]
