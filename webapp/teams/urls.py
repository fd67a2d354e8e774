from django.contrib.auth import views as auth
from django.urls import path

app_name = "teams"
urlpatterns = [
    path("login/", auth.LoginView.as_view(template_name="teams/login.html"), name="login"),
    path("logout/", auth.LogoutView.as_view(), name="logout"),
    path("teams/<int:pk>/", auth.LogoutView.as_view(), name="detail"),
]
