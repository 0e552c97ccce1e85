"""What the browser tests share: a local server, and pages on it that may show no fault."""

from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import pytest
from browser import chromium, faults_of, missing

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The site's root, for a module's pages and heads."""
    return tmp_path_factory.mktemp("site")


@pytest.fixture(scope="module")
def site(folder):
    """The browser, and the address of `folder`, the scripts here and `node_modules`."""

    class Handler(SimpleHTTPRequestHandler):
        def translate_path(self, path):
            for self.directory in (ROOT,) if path.startswith("/node_modules/") else (HERE, folder):
                if Path(file := super().translate_path(path)).is_file():
                    break
            return file

    with chromium() as browser, ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield browser, f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def open_page(site, folder):
    """Opens a page that runs a script of this folder, which needs the given npm packages."""
    browser, address = site

    @contextmanager
    def opened(script, *packages):
        for package in packages:
            if not (ROOT / "node_modules" / package).is_dir():
                missing(f"The npm package {package}")
        (folder / f"{script}.html").write_text(
            '<!doctype html><link rel="icon" href="data:,">'
            f'<script type="module" src="{script}"></script>'
        )
        with browser.new_page() as page:
            faults = faults_of(page)
            page.goto(f"{address}{script}.html")
            yield page
            assert faults == []

    return opened
