from django.urls import path

from pricing.admin.assignments import views

urlpatterns = [
    path("pricing/system-lists/", views.system_lists, name="system-lists"),
    path("pricing/system-lists/history/", views.system_lists_history, name="system-lists-history"),
]
