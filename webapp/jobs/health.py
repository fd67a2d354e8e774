"""For load balancers and monitors. They answer without a login, so they say nothing private."""

from botocore.exceptions import BotoCoreError, ClientError
from django.contrib.auth.decorators import login_not_required
from django.core.files.storage import default_storage
from django.db import Error
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from webapp.jobs.broker import queue_length
from webapp.jobs.models import Job
from webapp.jobs.queues import SINGLE


@login_not_required
@require_safe
def live(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"web": True})


@login_not_required
@require_safe
def ready(request: HttpRequest) -> HttpResponse:
    checks = {
        "database": _database_answers(),
        "broker": queue_length(SINGLE) is not None,
        "storage": _storage_answers(),
    }
    return JsonResponse(checks, status=200 if all(checks.values()) else 503)


def _database_answers() -> bool:
    try:
        Job.objects.exists()
    except Error:
        return False
    return True


def _storage_answers() -> bool:
    try:
        default_storage.listdir("00")
    except FileNotFoundError:
        pass
    except (OSError, BotoCoreError, ClientError):
        return False
    return True
