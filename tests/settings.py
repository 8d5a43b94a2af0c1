import atexit
import os
import shutil
import tempfile

_data_dir = tempfile.mkdtemp(prefix="tierbook-tests-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["TIERBOOK_DATA_DIR"] = _data_dir
os.environ["TIERBOOK_TIME_ZONE"] = "America/New_York"

from pricing_site.settings import *  # noqa: E402, F403
from pricing_site.settings import DATA_DIR, DATABASES  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True

DATABASES["default"]["CONN_MAX_AGE"] = 0
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, so that other threads and processes share it as they do in production.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
