"""The studio is its user's alone."""

import http.client
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from studio_driver import studio_in

from cases import BEAM_TOML, cli, wait_for

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
SOCKET_PATH = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"


class Visitor:
    def __init__(self, link, home):
        self.home, self.port, self.query = home, urlsplit(link).port, urlsplit(link).query
        self.cookie = self.ask(f"/?{self.query}").getheader("Set-Cookie").partition(";")[0]

    def ask(self, path, headers=None, method="GET", body=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, path, body, headers or {})
        answer = connection.getresponse()
        answer.text = answer.read().decode()
        connection.close()
        return answer

    def ask_as_user(self, path, headers=None, **options):
        return self.ask(path, {"Cookie": self.cookie, **(headers or {})}, **options)


@pytest.fixture(scope="module")
def visitor(tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    (outside / "secret.txt").write_text("secret")
    (home := outside / "home").mkdir()
    (home / "link.txt").symlink_to(outside / "secret.txt")
    with studio_in(home) as link:
        yield Visitor(link, home)


def test_it_listens_on_the_loopback_address_alone(visitor):
    tables = (Path("/proc/net", name) for name in ("tcp", "tcp6"))
    rows = [
        line.split() for file in tables if file.exists() for line in file.read_text().splitlines()
    ]
    listening = [
        row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{visitor.port:04X}")
    ]
    assert listening == [f"0100007F:{visitor.port:04X}"]


@pytest.mark.parametrize(
    "path", ["/", "/?token=", "/?token=wrong", "/?token=%C3%A9", "/scenes/setup", "/files/link.txt"]
)
def test_a_request_without_the_token_is_refused(visitor, path):
    answer = visitor.ask(path)
    assert answer.status == 403 and "with its token" in answer.text
    assert not answer.getheader("Set-Cookie")


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Host": "example.invalid"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_another_origin_or_host_is_refused_even_with_the_cookie(visitor, headers):
    assert visitor.ask_as_user("/").status == 200
    assert visitor.ask_as_user("/", headers).status == 403
    assert visitor.ask_as_user(SOCKET_PATH, SOCKET | headers).status == 403
    assert visitor.ask_as_user("/upload?name=a.stl", headers, method="PUT", body="a").status == 403


def test_the_browser_is_started_with_a_link_that_works_once(visitor):
    file = visitor.home / ".levity-studio/opened.txt"
    query = urlsplit(wait_for(lambda: file.exists() and file.read_text().strip())).query
    assert visitor.query.partition("=")[2] not in query
    assert visitor.ask(f"/?{query}").getheader("Location") == f"/?{visitor.query}"
    assert visitor.ask(f"/?{query}").status == 403


def test_a_socket_needs_the_token(visitor):
    assert visitor.ask(SOCKET_PATH, SOCKET).status == 403
    assert visitor.ask_as_user(SOCKET_PATH, SOCKET).status == 101


@pytest.mark.parametrize(
    "path", ["../secret.txt", "%2e%2e%2fsecret.txt", "link.txt", "{}/secret.txt", "a%00"]
)
def test_a_path_outside_the_folder_is_refused(visitor, path):
    answer = visitor.ask_as_user(f"/files/{path.format(visitor.home.parent)}")
    assert answer.status == 403 and "outside the studio's folder" in answer.text


@pytest.mark.parametrize("name", ["../a.stl", "..%5Ca.stl", "%2Fa.stl", ".hidden", "", "a%00.stl"])
def test_an_upload_cannot_choose_its_place(visitor, name):
    before = set(visitor.home.parent.rglob("*"))
    assert visitor.ask_as_user(f"/upload?name={name}", method="PUT", body="a").status == 400
    assert set(visitor.home.parent.rglob("*")) == before


def test_an_upload_replaces_nothing(visitor):
    def put(query, body):
        return visitor.ask_as_user(f"/upload?{query}", method="PUT", body=body).text

    assert [put("name=b.stl&alone", body) for body in "aab"] == ["b.stl", "b.stl", "b-2.stl"]
    assert "holds another b.stl" in put("name=b.stl", "c")
    assert put("name=link.txt&alone", "d") == "link-2.txt"
    assert (visitor.home / "b.stl").read_text() == "a"
    assert (visitor.home / "link.txt").read_text() == "secret"


def test_a_large_upload_is_refused_before_it_is_sent(visitor):
    answer = visitor.ask_as_user(
        "/upload?name=c.stl", {"Content-Length": "200000001"}, method="PUT"
    )
    assert answer.status == 413 and "at most 200 MB" in answer.text


def test_a_port_in_use_is_an_error(visitor):
    done = cli("studio", "--port", visitor.port, "--no-browser", cwd=visitor.home)
    assert done.returncode == 2 and "already in use" in done.stderr


@pytest.mark.parametrize("domain", ["../plate.inp", "including.inp"])
def test_a_case_cannot_make_it_read_outside(domain, tmp_path):
    (home := tmp_path / "home").mkdir()
    (tmp_path / "plate.inp").write_text("*NODE\n1,0,0\n2,2,0\n3,2,1\n*ELEMENT,TYPE=CPE3\n1,1,2,3\n")
    (home / "including.inp").write_text("*INCLUDE,INPUT=../plate.inp\n")
    (home / "case.toml").write_text(
        BEAM_TOML.replace("box = [[0, 0], [2, 1]]", f'file = "{domain}"')
    )
    work = "confine_to([Path()]); levity.analyze(levity.load_case('case.toml'))"
    imports = "import levity; from levity._system.confinement import Path, confine_to"
    done = subprocess.run(
        [sys.executable, "-c", f"{imports}; {work}"], cwd=home, capture_output=True
    )
    assert b"plate.inp lies outside the studio's folder" in done.stderr
