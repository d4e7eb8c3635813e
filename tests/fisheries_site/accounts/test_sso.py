import pytest
from django.contrib.auth import get_user
from django.test import Client

from fisheries_site.accounts.models import User
from tests.support.building import add_user
from tests.support.programs import free_port
from tests.support.provider import CLIENT_ID, CLIENT_SECRET, Provider, new_key
from tests.support.reading import text_of

pytestmark = pytest.mark.sqlite_only
ANN = {"sub": "a1", "email": "ann@example.org", "email_verified": True}
FAILED, UNKNOWN = "Single sign-on did not work", "No single account here"


@pytest.fixture(scope="module")
def provider():
    with Provider() as running:
        yield running


@pytest.fixture(autouse=True)
def ann(provider, settings, officer, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    settings.OIDC_ISSUER = provider.url
    settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = CLIENT_ID, CLIENT_SECRET
    User.objects.update(email="Ann@example.org")
    return officer


@pytest.fixture
def sign_on(provider):
    """Who is logged in afterwards, or else what the log-in page says."""

    def run(claims=ANN, **options):
        client = Client()
        back = provider.sign_on(client.get("/login/sso/")["Location"], claims, **options)
        client.get(back)
        user = get_user(client)
        return user if user.is_authenticated else text_of(client.get("/login/"))

    return run


def test_matched_by_email_and_then_by_subject(ann, sign_on, browser_of):
    assert sign_on() == ann
    assert sign_on(ANN | {"email": "married@example.org"}) == ann
    assert UNKNOWN in sign_on(ANN | {"sub": "the next holder of the address"})
    browser_of(add_user("administrator")).post(f"/users/{ann.pk}/unlink/")
    assert sign_on(ANN | {"sub": "a2"}) == ann
    User.objects.update(is_active=False)
    assert UNKNOWN in sign_on(ANN | {"sub": "a2"})


def test_an_email_can_come_from_userinfo(ann, sign_on):
    assert FAILED in sign_on({"sub": "b2"}, userinfo=ANN)
    assert sign_on({"sub": "a1"}, userinfo=ANN) == ann


@pytest.mark.parametrize(
    ("claims", "complaint", "logged"),
    [
        ({"aud": "another"}, FAILED, "aud"),
        ({"aud": "another", "azp": CLIENT_ID}, FAILED, "aud"),
        ({"iss": "https://another.example"}, FAILED, "iss"),
        ({"nonce": "another"}, FAILED, "nonce"),
        ({"exp": 1000}, FAILED, "Expired"),
        ({"email": "bob@example.org"}, UNKNOWN, ""),
        ({"email_verified": False}, UNKNOWN, ""),
        ({"email_verified": "false"}, UNKNOWN, ""),
        ({"sub": "a" * 256}, UNKNOWN, ""),
    ],
)
def test_wrong_claims(sign_on, caplog, claims, complaint, logged):
    assert complaint in sign_on(ANN | claims)
    assert logged in caplog.text
    assert list(User.objects.values_list("sso_identity", flat=True)) == [""]


def test_a_bad_signature_or_none(sign_on, caplog):
    assert FAILED in sign_on(key=new_key())
    assert "BadSignature" in caplog.text
    assert FAILED in sign_on(alg="none")


def test_a_shared_address_matches_nobody(sign_on):
    User.objects.create(username="twin", email=ANN["email"])
    assert UNKNOWN in sign_on()


def test_a_return_works_only_in_the_browser_that_set_out(provider, client):
    back = provider.sign_on(client.get("/login/sso/?next=/sites/")["Location"], ANN)
    assert FAILED in text_of(Client().get(back, follow=True))
    assert client.get(back)["Location"] == "/sites/"


def test_it_never_leads_to_another_site(provider, client):
    back = provider.sign_on(client.get("/login/sso/?next=//example.org/")["Location"], ANN)
    assert client.get(back)["Location"] == "/"


def test_a_provider_that_is_down_or_not_set(client, settings):
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_port()}"
    page = text_of(client.get("/login/sso/", follow=True))
    assert (FAILED in page, "Use single sign-on" in page) == (True, True)
    settings.OIDC_ISSUER = ""
    assert client.get("/login/sso/").status_code == 404
    assert "sign-on" not in client.get("/login/").text


def test_a_user_can_be_added_with_no_password(browser_of, sign_on):
    typed = {"username": "bob", "email": "bob@example.org", "role": "manager"}
    ticks = {"all_regions": "on", "is_active": "on"}
    browser_of(add_user("administrator")).post("/users/new/", typed | ticks)
    bob = sign_on(ANN | {"email": typed["email"]})
    assert (bob.username, bob.has_usable_password()) == ("bob", False)
