"""What every installation shares. `production` and `testing` add what depends on the machine."""

from pathlib import Path

WEBAPP = Path(__file__).resolve().parents[1]

INSTALLED_APPS = [
    "webapp.core.storage",
    "webapp.core.ui",
    "webapp.core.charts",
    "webapp.core.teams",
    "webapp.core.accounts",
    "webapp.core.comments",
    "webapp.core.jobs",
    "webapp.turbines",
    "webapp.alerts",
    "webapp.records",
    "webapp.modal",
    "webapp.turbines.editor",
    "webapp.runs",
    "webapp.runs.batches",
    "webapp.calibration",
    "webapp.runs.studies",
    "webapp.runs.comparison",
    "webapp.life",
    "webapp.reports",
    "webapp.store_check",
    "webapp.leaders",
    "webapp.farms",
    "webapp.unattended",
    "webapp.api",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.socialaccount.providers.openid_connect",
    "axes",
    "csp",
    "django_htmx",
    "ninja",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "webapp.core.ui.middleware.CompressTextMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    # After the login check, as it reads the whole body: a stranger's upload never reaches the disk.
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "webapp.core.ui.middleware.ExplainFailureMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "webapp.urls"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [WEBAPP / "core" / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "webapp.core.accounts.provider.provider_name",
            ],
            "builtins": [
                "django.templatetags.static",
                "django.contrib.humanize.templatetags.humanize",
                "webapp.core.ui.templatetags.ui",
                "webapp.core.charts.templatetags.charts",
                "webapp.core.teams.templatetags.roles",
                "webapp.core.jobs.templatetags.jobs",
                "webapp.core.comments.templatetags.comments",
            ],
        },
    }
]
FORM_RENDERER = "webapp.core.ui.forms.BootstrapRenderer"
MESSAGE_TAGS = {40: "danger"}

STATIC_URL = "/static/"
STATICFILES_DIRS = [WEBAPP / "core" / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "webapp.core.charts.finder.PlotlyFinder",
]

TIME_ZONE = "UTC"
USE_I18N = False
FORMAT_MODULE_PATH = "webapp.core.ui.formats"
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
FILE_UPLOAD_HANDLERS = [
    "webapp.core.storage.uploads.SmallUploadHandler",
    "webapp.core.storage.uploads.PackingUploadHandler",
]

LOGIN_URL = "teams:login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "teams:login"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator", "OPTIONS": options}
    for name, options in {
        "MinimumLength": {"min_length": 10},
        "CommonPassword": {},
        "UserAttributeSimilarity": {},
    }.items()
]
# Counted per name and address together, so that a guesser cannot lock out the real user.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "teams/locked_out.html"
ACCOUNT_ADAPTER = "webapp.core.accounts.adapters.LoginAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"  # no login goes by a mail address
ACCOUNT_RATE_LIMITS = {"login_failed": "5/15m/key"}  # wrong codes; axes counts wrong passwords
SOCIALACCOUNT_ADAPTER = "webapp.core.accounts.provider.ProviderAdapter"
SOCIALACCOUNT_REQUESTS_TIMEOUT = 10
MFA_TOTP_ISSUER = "Mudline"
MFA_TOTP_TOLERANCE = 1  # steps of 30 s, for a clock that is off
# Wrong and used codes are counted in the cache, so all web processes must share it.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "django_cache",
        "OPTIONS": {"MAX_ENTRIES": 10_000},
    }
}
CSRF_FAILURE_VIEW = "webapp.core.ui.views.stale_form"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        # Plotly styles its SVG inline and saves pictures through blob addresses.
        "style-src": ["'self'", "'unsafe-inline'"],
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
