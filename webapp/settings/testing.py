"""For the tests and the type checker. The fixtures supply the database, broker and files."""

import secrets

from webapp.settings.base import *  # noqa: F403
from webapp.settings.services import *  # noqa: F403
from webapp.settings.services import FILE_STORAGE

SECRET_KEY = secrets.token_urlsafe(50)
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STORAGES = {
    "default": FILE_STORAGE,
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
WHITENOISE_AUTOREFRESH = True
