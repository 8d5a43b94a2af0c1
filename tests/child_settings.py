"""The site's real settings on the test database, for the processes that tests/processes.py starts."""

import os

from pricing.services.webhooks import posting
from pricing_site.settings import *  # noqa: F403
from pricing_site.settings import DATABASES, JOB_MODULES

DATABASES["default"]["NAME"] = os.environ["TIERBOOK_TEST_DATABASE"]
JOB_MODULES.append("tests.jobs")
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

# However busy the machine, a receiver that a test keeps waiting is not given up on.
posting.DEADLINE_SECONDS = 3600
