from django import forms

from webapp.runs.fields import band_field
from webapp.runs.forms import SettingsForm


class BatchForm(SettingsForm):
    # A batch is the ground for a life, which needs the slow cycles.
    band = band_field(None)
    name = forms.CharField(max_length=200, required=False, label="Name (optional)")
    follow = forms.BooleanField(
        required=False,
        label="Also analyse this turbine's new records as they arrive",
        help_text="All new records join the batch, with this model version and these settings.",
    )
