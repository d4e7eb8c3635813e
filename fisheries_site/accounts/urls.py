from django.contrib.auth.views import LogoutView
from django.urls import path

from fisheries_site.accounts import resetting, sso, views

urlpatterns = [
    path("login/", views.LogIn.as_view(), name="login"),
    path("login/sso/", sso.start, name="sso"),
    path("login/sso/return/", sso.finish, name="sso-return"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("password-reset/", resetting.AskForLink.as_view(), name="password-reset"),
    path("password-reset/sent/", resetting.LinkSent.as_view(), name="password-reset-sent"),
    path(
        "password-reset/<uidb64>/",
        resetting.ChoosePassword.as_view(),
        name="password-reset-choose",
    ),
    path("account/", views.account, name="account"),
    path("account/password/", views.ChangePassword.as_view(), name="password-change"),
    path("account/tokens/<int:pk>/revoke/", views.revoke_token, name="token-revoke"),
    path("users/", views.people, name="users"),
    path("users/new/", views.edit_user, name="user-new"),
    path("users/<int:pk>/", views.edit_user, name="user-edit"),
    path("users/<int:pk>/unlock/", views.unlock, name="user-unlock"),
    path("users/<int:pk>/unlink/", views.unlink, name="user-unlink"),
    path("users/tokens/<int:pk>/revoke/", views.revoke_users_token, name="user-token-revoke"),
]
