from django.urls import path

from pricing.admin.saving.views import mend_object

urlpatterns = [path("pricing/changes/mend/<int:pk>/", mend_object, name="mend-object")]
