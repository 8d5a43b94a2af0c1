from django.urls import path

from pricing.admin.impact import views

urlpatterns = [
    path("pricing/changes/<int:pk>/effect/", views.start, name="work-out-effect"),
    path("pricing/changes/<int:pk>/effect/export/", views.export, name="export-effect"),
]
