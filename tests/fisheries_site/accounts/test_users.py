import secrets

from fisheries_site.accounts.models import User
from tests.support.building import add_user, region_named
from tests.support.reading import text_of

PASSWORD = secrets.token_urlsafe()


def test_an_administrator_adds_a_user_who_can_log_in(browser_of, client):
    admin = browser_of(add_user("administrator"))
    typed = {"username": "new", "role": "manager", "is_active": "on", "new_password": PASSWORD}
    assert "Choose at least one region" in text_of(admin.post("/users/new/", typed))
    typed["regions"] = [region_named("North").pk]
    assert "too short" in text_of(admin.post("/users/new/", typed | {"new_password": "x"}))
    admin.post("/users/new/", typed)

    client.post("/login/", {"username": "new", "password": PASSWORD})
    assert "Manager in North" in text_of(client.get("/account/"))


def test_an_administrator_cannot_lock_themselves_out(browser_of):
    admin = add_user("administrator")
    typed = {"username": admin.username, "role": "officer", "all_regions": "on", "is_active": "on"}
    assert "your own rights" in text_of(browser_of(admin).post(f"/users/{admin.pk}/", typed))
    assert User.objects.get().role == "administrator"
