"""Who is let in, and what a browser may do."""

import re

from csp.constants import NONE, SELF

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
