from django.urls import path

from pricing.admin.changes import mending, views

urlpatterns = [
    path("pricing/changes/<int:pk>/decide/", views.decide, name="decide-change-set"),
    path("pricing/changes/<int:pk>/screen/", views.look_for_warnings, name="screen-change-set"),
    path("pricing/changes/offers/<int:pk>/mend/", mending.mend_offers, name="mend-offers"),
    path("pricing/changes/objects/<int:pk>/leave-out/", mending.leave_out_object, name="leave-out-object"),
]
