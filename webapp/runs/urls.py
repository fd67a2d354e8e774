from django.urls import path

from webapp.runs.views import files, launch, pages

app_name = "runs"
urlpatterns = [
    path("turbines/<int:pk>/runs/", pages.index, name="list"),
    path("turbines/<int:pk>/runs/new/", launch.new, name="new"),
    path("runs/<int:pk>/", pages.detail, name="detail"),
    path("runs/<int:pk>/make-series/", launch.make_series, name="make_series"),
    path("runs/<int:pk>/save-fit/", launch.save_fit, name="save_fit"),
    path("fits/<int:pk>/delete/", launch.delete_fit, name="delete_fit"),
    path("runs/<int:pk>/charts/<slug:kind>/", files.chart, name="chart"),
    path("runs/<int:pk>/series.csv", files.series_file, name="series"),
    path("runs/<int:pk>/loads.csv", files.series_file, {"group": "loads"}, name="loads"),
    path("runs/<int:pk>/result.json", files.result_file, name="result"),
    path("runs/<int:pk>/del.<slug:extension>", files.del_table, name="table"),
    path("runs/<int:pk>/profile.<slug:extension>", files.profile_table, name="profile"),
]
