from django.urls import path

from pricing.admin.pickers import upload_lists
from pricing.admin.uploads import views

urlpatterns = [
    path("pricing/upload/", views.upload_page, name="upload"),
    path("pricing/upload/lists/", upload_lists, name="upload-lists"),
    path("pricing/upload/<int:pk>/", views.upload_detail, name="upload-detail"),
    path("pricing/upload/<int:pk>/confirm/", views.upload_confirm, name="upload-confirm"),
    path("pricing/upload/<int:pk>/undo/", views.upload_undo, name="upload-undo"),
    path("pricing/upload/<int:pk>/cancel/", views.upload_cancel, name="upload-cancel"),
]
