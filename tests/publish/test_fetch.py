"""Fetching Quarto, from a channel of one small package that the tests serve on this machine."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread
from urllib.parse import urlsplit

import pytest

from running import runoff
from runoff.publish import quarto

PACKAGE = f"quarto-{quarto.PINNED}-0.tar.bz2"
FIND = "import runoff.cli as c, runoff.publish.quarto as q; c.app = lambda **_: q.find(print); c.main()"


def channel_files():
    about = {"name": "quarto", "version": quarto.PINNED, "build": "0", "build_number": 0, "depends": []}
    about["subdir"] = "noarch"
    paths = {"paths_version": 1, "paths": [{"_path": "share/mark", "path_type": "hardlink"}]}
    members = {
        "info/index.json": json.dumps(about),
        "info/paths.json": json.dumps(paths),
        "share/mark": "here",
    }
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:bz2") as archive:
        for name, text in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    record = about | {"size": len(packed.getvalue()), "sha256": hashlib.sha256(packed.getvalue()).hexdigest()}
    index = json.dumps({"info": {"subdir": "noarch"}, "packages": {PACKAGE: record}})
    return {"/noarch/repodata.json": index.encode(), f"/noarch/{PACKAGE}": packed.getvalue()}


class Channel(BaseHTTPRequestHandler):
    """Answers as a mirror, and as a proxy, which is asked for whole addresses."""

    def do_GET(self):
        self.server.asked.append(self.path)
        path = urlsplit(self.path).path
        body = self.server.files.get(path, b"")
        self.send_response(200 if body else 404)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if path == self.server.stalls_at:
            self.server.closing.wait(60)
        elif self.command == "GET":
            pieces = self.server.pieces if path.endswith(PACKAGE) else 1
            for number in range(pieces):
                time.sleep(0.25 * bool(number))
                self.wfile.write(body[len(body) * number // pieces : len(body) * (number + 1) // pieces])

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Channel) as running:
        running.files, running.asked, running.closing = channel_files(), [], Event()
        running.stalls_at, running.pieces = None, 1
        running.url = f"http://127.0.0.1:{running.server_port}"
        Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.closing.set()
        running.shutdown()


@pytest.fixture(autouse=True)
def bare_machine(tmp_path, monkeypatch, server):
    """No Quarto, no proxy, and empty caches."""
    for name in list(os.environ):
        if name.upper().startswith("RUNOFF_") or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)
    without_quarto = [part for part in os.get_exec_path() if not shutil.which("quarto", path=part)]
    monkeypatch.setenv("PATH", os.pathsep.join(without_quarto))
    monkeypatch.setenv("RUNOFF_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("RATTLER_CACHE_DIR", str(tmp_path / "packages"))
    monkeypatch.setenv("RUNOFF_MIRROR", server.url)


def find(status=0, **environment):
    done = subprocess.run(
        [sys.executable, "-c", FIND], env=os.environ | environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    assert (quarto.installed() is not None) == (status == 0)
    return done.stdout + done.stderr


def test_mirror_is_asked_once_and_the_bar_fills(server):
    assert "Quarto: 100%" in find()
    assert (quarto.own_copy() / "share" / "mark").read_text() == "here"
    server.asked.clear()
    assert find() == "" and server.asked == []


def test_mirror_can_be_a_folder(server, tmp_path):
    (tmp_path / "our channel" / "noarch").mkdir(parents=True)
    for name, body in server.files.items():
        (tmp_path / "our channel" / name.lstrip("/")).write_bytes(body)
    find(RUNOFF_MIRROR=str(tmp_path / "our channel"))
    assert (quarto.own_copy() / "share" / "mark").exists() and server.asked == []


@pytest.mark.parametrize("exempt", ["", "127.0.0.1"])
def test_proxy_is_used_unless_the_host_is_exempt(server, exempt):
    find(HTTP_PROXY=server.url, NO_PROXY=exempt)
    assert ("" if exempt else server.url) + f"/noarch/{PACKAGE}" in server.asked


@pytest.mark.parametrize("name", ["repodata.json", PACKAGE])
def test_stalled_fetch_ends_and_the_next_one_succeeds(server, name):
    server.stalls_at = f"/noarch/{name}"
    assert "no progress for 2 seconds" in find(status=2, RUNOFF_TIMEOUT="2")
    server.stalls_at = None
    find()


def test_slow_download_is_no_stall(server):
    server.pieces = 24
    find(RUNOFF_TIMEOUT="4")


def test_damaged_package_is_refused(server):
    server.files[f"/noarch/{PACKAGE}"] += b"more"
    assert "could not be fetched" in find(status=2)


def test_failure_gives_the_remedy_and_no_password(server):
    server.files.clear()
    said = find(status=2, RUNOFF_MIRROR=server.url.replace("://", "://me:hunter2@") + "/t/swordfish/forge")
    assert "RUNOFF_MIRROR" in said and "hunter2" not in said and "swordfish" not in said


@pytest.mark.parametrize(
    ("name", "value"), [("RUNOFF_TIMEOUT", "soon"), ("RUNOFF_TIMEOUT", "0"), ("RUNOFF_MIRROR", "./absent")]
)
def test_bad_setting_is_named(server, name, value):
    assert f"{name} is {value}" in find(status=2, **{name: value})
    assert server.asked == []


def test_doctor_says_how_to_get_quarto_and_fetches_nothing(server):
    said = runoff("doctor", status=1).stdout
    (fault,) = [line for line in said.splitlines() if line.startswith("FAULT")]
    assert "Quarto" in fault and "runoff doctor --fetch" in said and server.asked == []


def test_doctor_finds_that_the_fetched_quarto_does_not_run():
    said = runoff("doctor", "--fetch", status=1).stdout
    assert "FAULT pages" in said and f"Delete {quarto.own_copy()}" in said
