"""/healthz, for load balancers and monitors."""

import logging
from collections.abc import Callable

from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from pricing.models import PricingSettings

logger = logging.getLogger(__name__)

Handler = Callable[[HttpRequest], HttpResponseBase]


@require_safe
@never_cache
def healthz(request: HttpRequest) -> JsonResponse:
    try:
        PricingSettings.objects.exists()
    except DatabaseError as error:
        logger.error("The database does not answer: %s", error)
        return JsonResponse({"status": "database unavailable"}, status=503)
    return JsonResponse({"status": "ok"})


def answer_probes(get_response: Handler) -> Handler:
    """Middleware that answers /healthz first: the rest would turn away a load balancer's plain HTTP."""
    return lambda request: healthz(request) if request.path_info == "/healthz" else get_response(request)
