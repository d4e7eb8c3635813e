"""Who is let in, and what a browser may do."""

import re

from csp.constants import NONE, SELF
from django.core.exceptions import ImproperlyConfigured

from fisheries_site.settings.folders import DATA_DIR, env

SECRET_KEY_FILE = DATA_DIR / "secret_key"
SECRET_KEY = env.str("FISHERIES_SECRET_KEY", "") or (
    SECRET_KEY_FILE.read_text().strip() if SECRET_KEY_FILE.is_file() else ""
)
DEBUG = env.bool("FISHERIES_DEBUG", False)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", *env.list("FISHERIES_HOSTS", default=[])]
if env.bool("FISHERIES_HTTPS", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^health/"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"
AXES_FAILURE_LIMIT = 10
AXES_COOLOFF_TIME = 0.25  # hours
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
CSRF_FAILURE_VIEW = "fisheries_site.views.csrf_failure"

PASSWORD_RESET_TIMEOUT = 3600
CAN_EMAIL = bool(env.str("FISHERIES_EMAIL_URL", ""))
if CAN_EMAIL:
    vars().update(env.email_url("FISHERIES_EMAIL_URL"))
    EMAIL_TIMEOUT = 20
    if not (DEFAULT_FROM_EMAIL := env.str("FISHERIES_EMAIL_FROM", "")):
        raise ImproperlyConfigured("FISHERIES_EMAIL_URL needs FISHERIES_EMAIL_FROM, the sender.")

OIDC_ISSUER = env.str("FISHERIES_OIDC_ISSUER", "")
OIDC_CLIENT_ID = env.str("FISHERIES_OIDC_CLIENT_ID", "")
OIDC_CLIENT_SECRET = env.str("FISHERIES_OIDC_CLIENT_SECRET", "")
if OIDC_ISSUER and not OIDC_CLIENT_ID:
    raise ImproperlyConfigured("FISHERIES_OIDC_ISSUER needs FISHERIES_OIDC_CLIENT_ID.")
if OIDC_ISSUER and not re.match(r"https://|http://(127\.0\.0\.1|localhost)([:/]|$)", OIDC_ISSUER):
    raise ImproperlyConfigured("FISHERIES_OIDC_ISSUER must start with https://.")

MAP_TILE_URL = env.str("FISHERIES_TILE_URL", "")
MAP_TILE_CREDIT = env.str("FISHERIES_TILE_CREDIT", "")
_tile_hosts = re.findall(r"^https?://[^/]+", MAP_TILE_URL.replace("{s}", "*"))
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
        **{
            kind: [SELF]
            for kind in ("script-src", "style-src", "connect-src", "manifest-src", "form-action")
        },
        "img-src": [SELF, "data:", *_tile_hosts],
    }
}

MAX_UPLOAD_BYTES = 500_000_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 2_000_000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 18_000  # the fullest survey form: 200 rows of 20 marked passes
