from django.urls import path

from pricing.admin.downloads import views

urlpatterns = [
    path("pricing/export/", views.export, name="export"),
    path("pricing/upload/template/<slug:layout>.<slug:kind>", views.template_file, name="upload-template"),
    path("pricing/upload/<int:pk>/errors/", views.upload_errors, name="upload-errors"),
]
