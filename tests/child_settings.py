"""The site's real settings on the test database, for the processes that tests/processes.py starts."""

import os

from pricing_site.settings import *  # noqa: F403
from pricing_site.settings import DATABASES, JOB_MODULES

DATABASES["default"]["NAME"] = os.environ["TIERBOOK_TEST_DATABASE"]
JOB_MODULES.append("tests.jobs")
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
