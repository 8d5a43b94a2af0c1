from django.urls import path

from pricing.admin.downloads import made, views

urlpatterns = [
    path("pricing/export/", views.export, name="export"),
    path("pricing/upload/template/<slug:layout>.<slug:kind>", views.template_file, name="upload-template"),
    path("pricing/upload/<int:pk>/errors/", views.upload_errors, name="upload-errors"),
    path("pricing/downloads/<int:pk>/", made.page, name="download"),
    path("pricing/downloads/<int:pk>/file/", made.file, name="download-file"),
    path("pricing/downloads/<int:pk>/skip/", made.skip_errors, name="download-skip"),
]
