"""Loaders, and downloads from a server on loopback."""

import io
import tarfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from qupid import datasets
from qupid._datasets import downloads as _download
from qupid.datasets import fetch_graphs, fetch_immune_cells

TOY = {"A": "1, 2\n2, 1\n3, 4\n", "graph_indicator": "1\n1\n2\n2\n2\n", "graph_labels": "-1\n1\n"}


def archive(parts=TOY, folder="TOY"):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as zipped:
        for part, text in parts.items():
            zipped.writestr(f"{folder}/TOY_{part}.txt", text)
    return file.getvalue()


@pytest.fixture
def server(monkeypatch):
    """Answers with its `status`, `body` and `length`, and stands in for every upstream."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            httpd.agents.append(self.headers["User-Agent"])
            self.send_response(httpd.status)
            if httpd.length is not None:
                self.send_header("Content-Length", httpd.length)
            self.end_headers()
            self.wfile.write(httpd.body)

        def log_message(self, *_):
            pass

    httpd = HTTPServer(("127.0.0.1", 0), Handler)
    httpd.status, httpd.body, httpd.length, httpd.agents = 200, archive(), None, []
    url = f"http://127.0.0.1:{httpd.server_port}"
    monkeypatch.setattr(datasets, "_GRAPHS_URL", url + "/{name}.zip")
    monkeypatch.setattr(datasets, "_IMMUNE_URL", url + "/cells.zip")
    monkeypatch.setattr(datasets, "_GITHUB", url)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("QUPID_OFFLINE", "0")
    monkeypatch.delenv("QUPID_DATA", raising=False)
    threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
    yield httpd
    httpd.shutdown()
    httpd.server_close()


def test_download_once_and_mend_a_damaged_cache(server, cache):
    for _ in range(2):
        graphs, labels = fetch_graphs("TOY")
    assert server.agents == ["qupid-tda"] and labels.tolist() == [-1, 1]
    assert graphs[1].toarray().tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    (cache / "TOY.zip").write_bytes(b"rubbish")
    assert len(fetch_graphs("TOY")[0]) == 2 and (cache / "TOY.zip").read_bytes() == server.body


@pytest.mark.parametrize(
    "fault",
    [
        {"status": 404},
        {"status": 500},
        {"body": archive()[:200], "length": len(archive())},
        {"body": archive()[:200]},
        {"body": b"<html>Please sign in</html>"},
        {"body": archive({"A": "1, 2\n"})},
        {"length": 2**40},
    ],
)
def test_a_bad_download_leaves_nothing(server, cache, fault):
    vars(server).update(fault)
    with pytest.raises(OSError, match="TOY.zip could not be downloaded.*Get it from"):
        fetch_graphs("TOY")
    assert list(cache.iterdir()) == []


def test_an_interrupted_download_leaves_nothing(server, cache, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_download._Meter, "update", interrupt)
    with pytest.raises(KeyboardInterrupt):
        fetch_graphs("TOY")
    assert list(cache.iterdir()) == []


def test_checksums_and_counts(server, cache):
    with pytest.raises(OSError, match="checksum is wrong"):
        fetch_immune_cells()
    with pytest.raises(OSError, match=r"MUTAG has \(188, 2\)"):
        fetch_graphs("MUTAG")
    assert list(cache.iterdir()) == []


def test_offline_and_the_data_folder_come_first(server, monkeypatch, tmp_path):
    (tmp_path / "TOY.zip").write_bytes(archive())
    monkeypatch.setenv("QUPID_DATA", str(tmp_path))
    assert len(fetch_graphs("TOY")[0]) == 2
    monkeypatch.setenv("QUPID_OFFLINE", "1")
    with pytest.raises(
        FileNotFoundError, match="OTHER.zip is missing.*http://127.0.0.1.*put it in"
    ):
        fetch_graphs("OTHER")
    assert server.agents == []


def test_an_archive_writes_nothing(tmp_path, monkeypatch):
    inner = tmp_path / "a" / "b"
    inner.mkdir(parents=True)
    monkeypatch.chdir(inner)
    (inner / "t.zip").write_bytes(archive(folder=".."))
    assert len(fetch_graphs("t.zip")[0]) == 2
    assert [path.name for path in tmp_path.rglob("*.*")] == ["t.zip"]
    monkeypatch.setattr(_download, "MAX_BYTES", 10)
    with pytest.raises(ValueError, match="unpacks to more than"):
        fetch_graphs("t.zip")


@pytest.mark.parametrize(
    "change, message",
    [
        ({"A": "1, 9\n"}, "from 1 to 5"),
        ({"A": "1, 2\n2, 3\n"}, "edge 2 joins two different graphs"),
        ({"A": "1, x\n"}, "not a table of numbers"),
        ({"graph_labels": "1\n"}, "graph indicator"),
    ],
)
def test_broken_graph_files(tmp_path, change, message):
    (tmp_path / "t.zip").write_bytes(archive(TOY | change))
    with pytest.raises(ValueError, match=message):
        fetch_graphs(tmp_path / "t.zip")


@pytest.mark.parametrize(
    "name, sizes, vertices, edges",
    [
        ("MUTAG", [63, 125], 17.93, 19.79),
        ("COX2", [365, 102], 41.22, 43.45),
        ("DHFR", [295, 461], 42.43, 44.54),
        ("PROTEINS", [663, 450], 39.06, 72.82),
        ("IMDB-BINARY", [500, 500], 19.77, 96.53),
        ("IMDB-MULTI", [500, 500, 500], 13.00, 65.94),
        ("COLLAB", [2600, 775, 1625], 74.49, 2457.22),
    ],
)
def test_real_graphs(real_data, name, sizes, vertices, edges):
    real_data(f"{name}.zip")
    graphs, labels = fetch_graphs(name)
    assert np.bincount(labels).tolist() == sizes
    means = np.mean([(graph.shape[0], graph.nnz / 2) for graph in graphs], axis=0)
    assert means == pytest.approx([vertices, edges], abs=0.01)


def test_real_immune_cells(real_data):
    real_data("ExampleSmallSamples.zip")
    clouds, labels = fetch_immune_cells()
    assert dict(zip(*np.unique(labels, return_counts=True))) == {"CD68": 73, "CD8": 65, "FoxP3": 74}
    assert {cloud.shape[1] for cloud in clouds} == {2} and max(map(len, clouds)) == 1000


@pytest.mark.parametrize("loader", ["shrec14", "mpeg7", "series", "freesolv"])
def test_a_wrong_collection_is_not_kept(server, cache, loader):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w:gz") as tar:
        tar.addfile(tarfile.TarInfo("shrec14/Uli_data.csv"))
    server.body = file.getvalue()
    with pytest.raises(OSError, match="checksum is wrong"):
        getattr(datasets, f"fetch_{loader}")(*["ACSF1"] * (loader == "series"))
    assert list(cache.iterdir()) == []


def test_real_shapes(real_data):
    real_data("shrec14.tar.gz"), real_data("mpeg7.tar.gz")
    samples, labels = datasets.fetch_shrec14(1)
    assert np.bincount(labels).tolist() == [20] * 15 and [63.375, 493.76] in samples[0][1].tolist()
    assert len(datasets.fetch_shrec14(10)[0][0][0]) != len(samples[0][0])
    images, labels = datasets.fetch_mpeg7()
    assert np.unique(labels, return_counts=True)[1].tolist() == [20] * 70
    assert np.mean([image[0, 0] for image in images]) < 0.05  # the ground is dark


@pytest.mark.parametrize(
    "name, train, test, steps", [("OSULeaf", 200, 242, 427), ("ACSF1", 100, 100, 1460)]
)
def test_real_series(real_data, name, train, test, steps):
    real_data(f"{name}_TRAIN.ts")
    series, labels = datasets.fetch_series(name)
    assert series.shape == (train + test, steps) and len(labels) == len(series)
    assert np.array_equal(datasets.fetch_series(name, "test")[0], series[train:])


def test_real_molecules(real_data):
    real_data("freesolv-database.txt")
    molecules, energies = datasets.fetch_freesolv()
    assert len(molecules) == len(energies) == 642 and energies[0] == -2.49
    assert {name: len(atoms) for name, atoms in molecules[0].items()} == {"C": 7, "H": 14, "O": 2}
