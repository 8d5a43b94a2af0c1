from django.http import HttpRequest, HttpResponse
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt
from django.views.generic import RedirectView

from pricing.api.errors import failure
from pricing.api.v1 import api


@csrf_exempt
def no_such_route(request: HttpRequest) -> HttpResponse:
    return failure(404, "There is no such route. None ends in a slash, and /api/v1/docs lists them.")


urlpatterns = [
    path("", RedirectView.as_view(pattern_name="api:openapi-view"), name="api-home"),
    path("", api.urls),
    re_path("", no_such_route, name="api-unknown"),
]
