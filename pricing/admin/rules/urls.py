from django.urls import path

from pricing.admin.rules import live, pickers

urlpatterns = [
    path("pricing/rule-review/", live.review, name="rule-review"),
    path("pricing/rule-review/<int:pk>/", live.review, name="rule-review"),
    path("pricing/search-codes/", pickers.search_codes, name="search-codes"),
]
