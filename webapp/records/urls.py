from django.urls import path

from webapp.records.views import catalogue, imports, mapping, record

app_name = "records"
urlpatterns = [
    path("turbines/<int:pk>/records/", catalogue.index, name="list"),
    path("turbines/<int:pk>/records/coverage/", catalogue.coverage, name="coverage"),
    path("turbines/<int:pk>/records/curve/", catalogue.curve, name="curve"),
    path("turbines/<int:pk>/records/upload/", imports.upload, name="upload"),
    path("turbines/<int:pk>/records/mapping.yaml", mapping.export, name="mapping_file"),
    path("imports/<int:pk>/", imports.outcome, name="import"),
    path("imports/files/<int:pk>/mapping/", mapping.edit, name="mapping"),
    path("uploads/<int:pk>/download/", imports.raw_file, name="raw_file"),
    path("records/<int:pk>/", record.detail, name="detail"),
    path("records/<int:pk>/signals/", record.signals, name="signals"),
    path("records/<int:pk>/signals.csv", record.export, name="export"),
    path("records/<int:pk>/set-aside/", record.set_aside, name="set_aside"),
]
