from django.urls import path

from pricing.admin.uploads import detail, downloads, jobs, start

urlpatterns = [
    path("pricing/upload/", start.upload_page, name="upload"),
    path("pricing/upload/lists/", start.suggest_lists, name="upload-lists"),
    path(
        "pricing/upload/template/<slug:layout>.<slug:kind>", downloads.template_file, name="upload-template"
    ),
    path("pricing/upload/<int:pk>/", detail.upload_detail, name="upload-detail"),
    path("pricing/upload/<int:pk>/confirm/", detail.upload_confirm, name="upload-confirm"),
    path("pricing/upload/<int:pk>/cancel/", detail.upload_cancel, name="upload-cancel"),
    path("pricing/upload/<int:pk>/errors/", downloads.upload_errors, name="upload-errors"),
    path("pricing/export/", downloads.export, name="export"),
    path("pricing/jobs/<int:pk>/", jobs.job_page, name="job"),
    path("pricing/jobs/<int:pk>/progress/", jobs.job_progress, name="job-progress"),
    path("pricing/jobs/<int:pk>/cancel/", jobs.job_cancel, name="job-cancel"),
]
