"""Settings, from the environment. docs/deployment.md lists the variables."""

import json
import os
from pathlib import Path

import dj_database_url
import django_stubs_ext

from pricing_site.secret import secret_key

django_stubs_ext.monkeypatch()

BASE_DIR = Path(__file__).resolve().parent.parent
DATA_DIR = Path(os.environ.get("TIERBOOK_DATA_DIR") or "data").resolve()
DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)

SECRET_KEY = secret_key(DATA_DIR)
DEBUG = os.environ.get("TIERBOOK_DEBUG") == "1"
ALLOWED_HOSTS = ["127.0.0.1", "localhost"]

INSTALLED_APPS = [
    "pricing_site",
    "unfold",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "unfold.contrib.import_export",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_filters",
    "django_tasks",
    "django_tasks_db",
    "import_export",
    "ninja",
    "catalog",
    "contracts",
    "pricing",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "pricing_site.urls"
LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

if url := os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dict(dj_database_url.parse(url, conn_max_age=60, conn_health_checks=True))}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": DATA_DIR / "tierbook.sqlite3",
            "CONN_MAX_AGE": 60,
            "OPTIONS": {
                # Writers queue from the start of a transaction, for as long as a large import takes.
                "transaction_mode": "IMMEDIATE",
                "timeout": 300,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-32000",
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = os.environ.get("TIERBOOK_TIME_ZONE") or "UTC"
USE_I18N = False

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = DATA_DIR / "uploads"

TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

TIERBOOK_OPTIMIZER = os.environ.get("TIERBOOK_OPTIMIZER") or "pricing.engine.optimizer.DefaultOptimizer"
TIERBOOK_PROVIDERS = json.loads(os.environ.get("TIERBOOK_PROVIDERS") or "{}")

IMPORT_EXPORT_IMPORT_PERMISSION_CODE = "change"
IMPORT_EXPORT_EXPORT_PERMISSION_CODE = "view"

UNFOLD = {
    "SITE_TITLE": "Tierbook",
    "SITE_HEADER": "Tierbook",
    "SITE_SYMBOL": "stairs",
    "SITE_URL": "/preview/",
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": f"{STATIC_URL}tierbook/icon.svg"}],
    "STYLES": [f"{STATIC_URL}tierbook/base.css"],
    "SIDEBAR": {"navigation": "pricing_site.navigation.sidebar"},
}
