"""The steps of an import. Every file passes one before any file takes the next."""

from webapp.records.importing.build import build
from webapp.records.importing.survey import survey
from webapp.records.models import Outcome

STEPS = {Outcome.RECEIVED: survey, Outcome.SURVEYED: build}
