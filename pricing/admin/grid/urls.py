from django.urls import path

from pricing.admin.grid.views import check_cells, grid

urlpatterns = [
    path("pricing/grid/<int:list_id>/", grid, name="grid"),
    path("pricing/grid/<int:list_id>/check/", check_cells, name="grid-check"),
    path("pricing/grid/<int:list_id>/save/", check_cells, {"save": True}, name="grid-save"),
]
