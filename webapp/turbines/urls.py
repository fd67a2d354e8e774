from django.urls import path

from webapp.turbines import views

app_name = "turbines"
urlpatterns = [
    path("turbines/", views.index, name="list"),
    path("turbines/add/", views.add, name="add"),
    path("turbines/<int:pk>/", views.detail, name="detail"),
    path("turbines/<int:pk>/versions/upload/", views.upload_version, name="upload_version"),
    path("versions/<int:pk>/", views.version, name="version"),
    path("versions/<int:pk>/turbine.yaml", views.export, name="export"),
]
