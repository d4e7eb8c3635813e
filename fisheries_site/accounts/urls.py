from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from fisheries_site.accounts import views

urlpatterns = [
    path("login/", LoginView.as_view(template_name="accounts/login.html"), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", views.account, name="account"),
    path("account/password/", views.ChangePassword.as_view(), name="password-change"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="token-revoke"),
    path("users/", views.people, name="users"),
    path("users/new/", views.edit_user, name="user-new"),
    path("users/<int:pk>/", views.edit_user, name="user-edit"),
]
