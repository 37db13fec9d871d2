"""Against a server on loopback. Every address here is that server's."""

import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from cparena.experiments.datasets import fetching
from cparena.experiments.errors import HarnessError
from cparena.models import cars
from tests.support import invoke, script


class Server(HTTPServer):
    """For each path, its answers in turn: bytes, a status, or None for one that breaks off."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.answers, self.asked, self.retry_after = {}, [], None
        self.url = f"http://127.0.0.1:{self.server_port}"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        self.send_response(answer if isinstance(answer, int) else 200)
        body = answer if isinstance(answer, bytes) else b"cut"
        self.send_header("Content-Length", str(len(body) + 9 * (answer is None)))
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("CPARENA_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(fetching, "PAUSES", (0, 0))
    with Server() as started:
        entries = []

        def offer(name, file, content, *answers):
            started.answers[f"/{file}"] = list(answers or [content])
            entries.append(
                fetching.Download(
                    name, file, f"{started.url}/{file}", hashlib.sha256(content).hexdigest()
                )
            )

        started.offer = offer
        monkeypatch.setattr(fetching, "downloads", lambda: entries)
        threading.Thread(target=started.serve_forever, args=[0.01], daemon=True).start()
        yield started
        started.shutdown()


def files(folder):
    return sorted(
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()
    )


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_it_tries_again_gives_credit_and_then_keeps_what_it_has(server, capsys):
    server.offer("darp", "a.txt", b"first", 503, None, b"first")
    server.offer("darp", "sub/b.txt", b"second", b"wrong", b"second")
    folder = fetching.fetch("darp")
    assert (files(folder), (folder / "a.txt").read_text()) == (["a.txt", "sub/b.txt"], "first")
    assert "Cordeau" in (shown := capsys.readouterr().err) and "2/2 files" in shown
    (folder / "a.txt").write_text("damaged")
    server.asked.clear()
    fetching.fetch("darp")
    assert (server.asked, (folder / "a.txt").read_text()) == (["/a.txt"], "first")


@pytest.mark.parametrize(
    ("answer", "tries", "cause"),
    [(b"other", 3, "checksum"), (404, 1, "404"), (None, 3, "cannot fetch")],
)
def test_a_failed_download_leaves_no_file(server, tmp_path, answer, tries, cause):
    server.offer("darp", "a.txt", b"first", answer)
    with pytest.raises(HarnessError, match=cause):
        fetching.fetch("darp")
    assert (len(server.asked), files(tmp_path)) == (tries, [])


def test_an_archive_is_unpacked_only_into_its_own_folder(server, tmp_path):
    names = [
        "easy/a.json",
        "../../b.json",
        f"{tmp_path}/c.json",
        "..\\d.json",
        "easy/._a.json",
        "easy/",
    ]
    server.offer("ptp", "easy.zip", zipped(dict.fromkeys(names, "{}")))
    fetching.fetch("ptp")
    assert files(tmp_path) == [
        "data/ptp/easy.zip",
        *(f"data/ptp/easy/{name}.json" for name in "abcd"),
    ]


def test_an_archive_past_the_limit_is_refused(server, tmp_path, monkeypatch):
    monkeypatch.setattr(fetching, "MAX_BYTES", 2**20)
    server.offer("ptp", "easy.zip", zipped({"a.json": bytes(2**21)}))
    with pytest.raises(HarnessError, match="over 1 MB"):
        fetching.fetch("ptp")
    assert files(tmp_path) == []


def test_the_command_fetches_and_splits_csplibs_car_file(data, server):
    published = (data / "cars/as-published/data.txt").read_bytes()
    server.offer("cars", "as-published/data.txt", published, 404)
    server.offer("cars", "large.zip", archive := zipped({"Set/pb_200_01.txt": b"long"}), 404)
    server.answers |= {"/cars/as-published/data.txt": [published], "/cars/large.zip": [archive]}
    assert invoke("fetch", "cars", "--mirror", server.url).exit_code == 0
    fetched = fetching.data_folder() / "cars"
    assert (fetched / "large/pb_200_01.txt").read_bytes() == b"long"
    expected = sorted((data / "cars").glob("*.txt"))
    assert [cars.PROBLEM.load(fetched / path.name) for path in expected] == list(
        map(cars.PROBLEM.load, expected)
    )


def test_all_brings_every_set(server):
    server.offer("darp", "solutions/a.res", b"first")
    server.offer("tsplib", "b.tsp", b"second")
    folder = fetching.fetch("all")
    assert (folder / "darp/solutions/a.res").exists() and (folder / "tsplib/b.tsp").exists()


def test_every_set_has_credit_and_pinned_addresses():
    assert {entry.set for entry in fetching.downloads()} == set(fetching.CREDITS)
    assert all(
        entry.url.startswith("https://") and len(entry.sha256) == 64
        for entry in fetching.downloads()
    )


@pytest.mark.parametrize(
    ("name", "needs"), [("slide_nurses", "nsplib"), ("soft_rostering", "rostering")]
)
def test_an_experiment_without_its_data_names_the_command(name, needs, tmp_path, monkeypatch):
    monkeypatch.setenv("CPARENA_DATA", str(tmp_path))
    done = script(name, "--out", tmp_path)
    assert done.returncode == 2 and f"run `cparena fetch {needs}`" in done.stderr


@pytest.mark.parametrize(
    ("header", "waits"), [("7", 7), ("Thu, 01 Jan 1970 00:16:50 GMT", 10), ("soon", 0)]
)
def test_it_waits_as_long_as_the_server_asks(server, monkeypatch, header, waits):
    slept = []
    monkeypatch.setattr(fetching, "time", SimpleNamespace(sleep=slept.append, time=lambda: 1000))
    server.retry_after = header
    server.offer("darp", "a.txt", b"first", 429, b"first")
    assert (fetching.fetch("darp") / "a.txt").exists() and slept == [0, waits]


def test_it_stops_if_the_server_asks_for_too_long_a_wait(server):
    server.retry_after = "7200"
    server.offer("darp", "a.txt", b"first", 503, b"first")
    with pytest.raises(HarnessError, match="wait 2:00:00"):
        fetching.fetch("darp")
    assert len(server.asked) == 1
