from django.urls import path

from pricing.admin.offers.views import act_on_selection, remove_offers
from pricing.admin.pickers import suggest

urlpatterns = [
    path("pricing/offers/selection/", act_on_selection, name="offer-selection"),
    path("pricing/offers/remove/", remove_offers, name="remove-offers"),
    path("pricing/offers/suggest/", suggest, name="suggest"),
]
