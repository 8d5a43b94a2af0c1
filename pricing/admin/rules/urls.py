from django.urls import path

from pricing.admin import pickers
from pricing.admin.rules import views

urlpatterns = [
    path("pricing/rule-review/", views.review, name="rule-review"),
    path("pricing/rule-review/<int:pk>/", views.review, name="rule-review"),
    path("pricing/search-codes/", pickers.search_codes, name="search-codes"),
]
