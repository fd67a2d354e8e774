from django.urls import include, path
from django.views.generic import RedirectView

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="turbines:list"), name="home"),
    path("", include("webapp.ui.urls")),
    path("", include("webapp.teams.urls")),
    path("", include("webapp.comments.urls")),
    path("", include("webapp.jobs.urls")),
    path("", include("webapp.turbines.urls")),
    path("", include("webapp.records.urls")),
    path("", include("webapp.modal.urls")),
    path("", include("webapp.editor.urls")),
]
