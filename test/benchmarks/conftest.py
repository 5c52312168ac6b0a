import functools
import hashlib
import http.server
import threading

import pytest
import yaml

from benchmarks.public import manifest


class Mirror:
    """A server on loopback that stands in for GitHub, and a manifest of what it holds."""

    def __init__(self, folder):
        self.folder, self.requests, self._sources = folder, [], []

    def add(self, name, files, **fields):
        """`files` maps paths to contents. Returns the manifest's entry."""
        for path, data in files.items():
            self.file(path).parent.mkdir(parents=True, exist_ok=True)
            self.file(path).write_bytes(data)
        sums = {path: hashlib.sha256(data).hexdigest() for path, data in files.items()}
        source = {"repository": "owner/logs", "commit": "abc", "licence": "MIT", "group": "at sea"}
        source |= {"sigma": 0.01, "window": 60, "logs": {name: {"files": sums}}}
        self._sources.append(source | fields)
        manifest.MANIFEST.write_text(yaml.safe_dump(self._sources, sort_keys=False))
        return manifest.logs()[-1]

    def file(self, path):
        return self.folder / "owner/logs/abc" / path


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    served = Mirror(tmp_path / "served")

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_request(self, *_):
            served.requests.append(self.path)

        def log_error(self, *_):
            pass

    handler = functools.partial(Handler, directory=served.folder)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("FLOW_ESTIMATOR_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("FLOW_ESTIMATOR_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(manifest, "MANIFEST", tmp_path / "manifest.yaml")
        yield served
        server.shutdown()
