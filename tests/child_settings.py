"""The site's real settings on the test database, for the processes that tests/processes.py starts."""

import os

from pricing_site.settings import *  # noqa: F403
from pricing_site.settings import DATABASES

DATABASES["default"]["NAME"] = os.environ["TIERBOOK_TEST_DATABASE"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
