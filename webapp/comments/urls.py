from django.urls import path

from webapp.comments import views

app_name = "comments"
urlpatterns = [path("comments/<str:model>/<int:pk>/", views.add, name="add")]
