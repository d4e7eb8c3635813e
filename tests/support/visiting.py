"""A logged-in user of a running server, with no browser."""

import requests

from tests.support.programs import wait_until


class Visitor:
    def __init__(self, url, username, password):
        self.url, self.cookies = url, {}
        self.get("/login/")
        reply = self.post("/login/", data={"username": username, "password": password})
        assert reply.status_code == 302, reply.text

    def send(self, method, path, headers=(), **options):
        with requests.Session() as session:
            session.trust_env = False  # no proxy
            reply = session.request(
                method,
                self.url + path,
                cookies=self.cookies,
                headers={"X-CSRFToken": self.cookies.get("csrftoken", ""), **dict(headers)},
                allow_redirects=False,
                timeout=120,
                **options,
            )
        self.cookies |= reply.cookies.get_dict()
        return reply

    def get(self, path, **options):
        return self.send("GET", path, **options)

    def post(self, path, **options):
        return self.send("POST", path, **options)

    def api(self, path, body=None):
        reply = self.send("GET" if body is None else "POST", f"/api/v1/{path}", json=body)
        assert reply.ok, reply.text
        return reply.json()

    def listed(self, path, **filters):
        query = requests.compat.urlencode({"page_size": 1000, **filters})
        return self.api(f"{path}?{query}")["results"]

    def finished(self, job_id):
        wait_until(lambda: self.api(f"jobs/{job_id}/")["finished_at"], pause=0.25)
        return self.api(f"jobs/{job_id}/")

    def done(self, job_id):
        job = self.finished(job_id)
        assert job["status"] == "done", job["message"]
        return job

    def upload(self, text):
        reply = self.post("/imports/", files={"uploads": ("season.csv", text)})
        assert reply.status_code == 302, reply.text
        return int(reply.headers["Location"].split("/")[-2])

    def confirm(self, job_id):
        assert self.post(f"/imports/{job_id}/confirm/").status_code == 302
        return job_id
