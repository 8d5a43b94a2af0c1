from django.urls import path

from pricing.admin.uploads import jobs

urlpatterns = [
    path("pricing/jobs/<int:pk>/", jobs.job_page, name="job"),
    path("pricing/jobs/<int:pk>/progress/", jobs.job_progress, name="job-progress"),
    path("pricing/jobs/<int:pk>/cancel/", jobs.job_cancel, name="job-cancel"),
]
