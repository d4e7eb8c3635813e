"""A small OpenID Connect provider, on 127.0.0.1, that can be told to misbehave."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding, rsa

CLIENT_ID, CLIENT_SECRET = "fisheries", secrets.token_hex()


def encoded(content):
    return base64.urlsafe_b64encode(content).rstrip(b"=").decode()


def new_key():
    return rsa.generate_private_key(65537, 2048)


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url, self.key, self.codes = f"http://127.0.0.1:{self.server_port}", new_key(), {}
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *details):
        self.shutdown()
        super().__exit__(*details)

    def sign_on(self, address, claims, *, key=None, alg="RS256", userinfo=None):
        """Act on a browser's arrival at `address`, and say where it is sent back to."""
        asked, code, now = (
            dict(parse_qsl(urlsplit(address).query)),
            secrets.token_hex(),
            time.time(),
        )
        usual = {"iss": self.url, "aud": CLIENT_ID, "iat": int(now), "exp": int(now) + 60}
        parts = [{"alg": alg, "kid": "1"}, usual | {"nonce": asked["nonce"]} | claims]
        signed = ".".join(encoded(json.dumps(part).encode()) for part in parts)
        signature = (key or self.key).sign(signed.encode(), padding.PKCS1v15(), hashes.SHA256())
        self.codes[code] = asked, f"{signed}.{encoded(signature) * (alg != 'none')}"
        self.userinfo = userinfo
        return f"{asked['redirect_uri']}?code={code}&state={asked['state']}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, modulus = self.server.url, self.server.key.public_key().public_numbers().n
        key = {"kty": "RSA", "kid": "1", "e": "AQAB", "n": encoded(modulus.to_bytes(256))}
        pages = {
            "/.well-known/openid-configuration": {
                "issuer": url,
                "jwks_uri": f"{url}/keys",
                "id_token_signing_alg_values_supported": ["RS256", "none"],
                **{f"{n}_endpoint": f"{url}/{n}" for n in ("authorization", "token", "userinfo")},
            },
            "/keys": {"keys": [key]},
            "/userinfo": getattr(self.server, "userinfo", None),
        }
        self.reply(pages.get(self.path))

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        asked, id_token = self.server.codes.pop(sent["code"], ({}, ""))
        proof = encoded(hashlib.sha256(sent.get("code_verifier", "").encode()).digest())
        password = base64.b64encode(f"{CLIENT_ID}:{CLIENT_SECRET}".encode()).decode()
        found = [asked.get("code_challenge"), self.headers["Authorization"]]
        tokens = {"access_token": "a", "token_type": "Bearer", "id_token": id_token}
        self.reply(tokens if found == [proof, f"Basic {password}"] else None)

    def reply(self, content):
        self.send_response(200 if content else 400)
        self.end_headers()
        self.wfile.write(json.dumps(content or {"error": "invalid_request"}).encode())

    def log_message(self, *details):
        pass
