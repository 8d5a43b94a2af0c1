import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pricing_site.settings")
application = get_wsgi_application()

# Import every view now, so that forked processes share them and no first request waits.
reverse("healthz")
