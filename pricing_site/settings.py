"""Settings, from the environment. docs/deployment.md lists the variables."""

from datetime import timedelta
from pathlib import Path

import django_stubs_ext

from pricing_site import environment as env

django_stubs_ext.monkeypatch()

BASE_DIR = Path(__file__).resolve().parent.parent
DATA_DIR = env.folder("TIERBOOK_DATA_DIR", "data")

SECRET_KEY = env.secret("TIERBOOK_SECRET_KEY", DATA_DIR)
DEBUG = env.flag("TIERBOOK_DEBUG")
ALLOWED_HOSTS = [*env.hosts("TIERBOOK_ALLOWED_HOSTS"), "127.0.0.1", "localhost", "[::1]"]

TIERBOOK_HTTPS = env.flag("TIERBOOK_HTTPS")
TIERBOOK_PROXIES = env.count("TIERBOOK_PROXIES", 1 if TIERBOOK_HTTPS else 0)
if TIERBOOK_HTTPS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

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
    "axes",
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
    "pricing_site.probe.answer_probes",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "pricing_site.sign_in.keep_sign_in_reachable",
    "pricing_site.busy.TakingTurns",
    "pricing_site.busy.Sessions",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "pricing_site.urls"
WSGI_APPLICATION = "pricing_site.wsgi.application"

LOGIN_URL = "admin:login"
LOGIN_REDIRECT_URL = "admin:index"
AUTHENTICATION_BACKENDS = ["pricing_site.sign_in.Throttle", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

# By name and address together: a stranger cannot lock a user out, nor one user a whole office.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "pricing_site.sign_in.client_address"
AXES_LOCKOUT_TEMPLATE = "429.html"
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False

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

SQLITE = {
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
DATABASES = {"default": env.postgresql("DATABASE_URL") or SQLITE}
# Seconds that a web request waits for another writer. Commands and workers wait far longer.
TIERBOOK_WRITE_WAIT = env.count("TIERBOOK_WRITE_WAIT", 15)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TIME_ZONE = env.time_zone("TIERBOOK_TIME_ZONE")
USE_I18N = False
FORMAT_MODULE_PATH = "pricing_site.formats"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
# Files keep their names across releases, so a browser must ask whether its copy is still good.
WHITENOISE_MAX_AGE = 0

MEDIA_ROOT = DATA_DIR / "uploads"
STORAGES = {
    "default": env.storage("TIERBOOK_STORAGE"),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "[%(asctime)s] [%(process)d] [%(levelname)s] %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "WARNING"}, "django.request": {"level": "ERROR"}},
}

TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

TIERBOOK_OPTIMIZER = env.text("TIERBOOK_OPTIMIZER", "pricing.engine.optimizer.DefaultOptimizer")
TIERBOOK_PROVIDERS = env.json_object("TIERBOOK_PROVIDERS")

# The modules that register kinds of job, which a worker imports before it runs one.
JOB_MODULES = [
    "pricing.exports.notices.jobs",
    "pricing.exports.sheets.jobs",
    "pricing.imports.uploads.jobs",
    "pricing.services.changes.jobs",
    "pricing.services.changes.review",
    "pricing.services.config.saving",
    "pricing.services.editing.bulk",
    "pricing.services.impact.keeping",
    "pricing.services.health.low_margins",
    "pricing.services.promotions.drafting",
]

IMPORT_EXPORT_FORMATS = ["pricing.exports.writing.CsvFormat", "pricing.exports.writing.XlsxFormat"]
IMPORT_EXPORT_IMPORT_PERMISSION_CODE = "change"
IMPORT_EXPORT_EXPORT_PERMISSION_CODE = "view"

UNFOLD = {
    "SITE_TITLE": "Tierbook",
    "SITE_HEADER": "Tierbook",
    "SITE_SYMBOL": "stairs",
    "SITE_URL": "/preview/",
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": f"{STATIC_URL}tierbook/icon.svg"}],
    "STYLES": [STATIC_URL + name for name in ("tierbook/base.css", "pricing/pages.css", "pricing/chart.css")],
    "SIDEBAR": {"navigation": "pricing_site.navigation.sidebar"},
    "DASHBOARD_CALLBACK": "pricing_site.dashboard.dashboard",
}
