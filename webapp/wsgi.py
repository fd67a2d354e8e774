import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "webapp.settings.production")
application = get_wsgi_application()
# Imports every view now, once, so that no web process does it during someone's first request.
reverse("teams:login")
