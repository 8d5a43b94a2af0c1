from django.urls import path

from pricing.admin.changes import views

urlpatterns = [
    path("pricing/changes/<int:pk>/decide/", views.decide, name="decide-change-set"),
    path("pricing/changes/<int:pk>/screen/", views.look_for_warnings, name="screen-change-set"),
]
