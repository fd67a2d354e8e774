from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from webapp.ui.glossary import GLOSSARY


@require_safe
def glossary(request: HttpRequest) -> HttpResponse:
    terms = sorted(GLOSSARY.items(), key=lambda entry: entry[0].casefold())
    return render(request, "ui/glossary.html", {"terms": terms})


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    explanation = (
        "The form has expired, or cookies are off. Go back, reload the page and try again."
    )
    return render(request, "refused.html", {"reason": explanation}, status=403)
