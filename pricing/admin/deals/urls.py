from django.urls import path

from pricing.admin.deals import renewing, views

urlpatterns = [
    path("pricing/deal/new/", views.deal_page, name="new-deal"),
    path("pricing/deal/new/trial/", views.try_deal, name="try-deal"),
    path("pricing/deal/<int:pk>/", views.deal_page, name="deal"),
    path("pricing/deal/<int:pk>/trial/", views.try_deal, name="try-deal"),
    path("pricing/deal/targets/", views.search_targets, name="deal-targets"),
    path("pricing/deal/prices/", views.party_prices, name="party-prices"),
    path("pricing/deal/renew/", renewing.renew, name="renew"),
]
