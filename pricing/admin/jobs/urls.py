from django.urls import path

from pricing.admin.jobs import views

urlpatterns = [
    path("pricing/jobs/<int:pk>/", views.job_page, name="job"),
    path("pricing/jobs/<int:pk>/progress/", views.job_progress, name="job-progress"),
    path("pricing/jobs/<int:pk>/cancel/", views.job_cancel, name="job-cancel"),
]
