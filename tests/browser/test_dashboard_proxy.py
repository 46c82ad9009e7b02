"""The page as a lab publishes it: behind a proxy that speaks TLS, with a token, and with a tile server."""
import contextlib
import select
import socket
import socketserver
import ssl
import subprocess
import threading
import urllib.parse

import pytest

from dashboard_page import labelled, until
from front import front

pytestmark = pytest.mark.browser

TOKEN = "a-token-for-the-dashboard"
TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'


class Relay(socketserver.BaseRequestHandler):
    def handle(self):
        with contextlib.suppress(OSError), self.server.tls.wrap_socket(self.request, server_side=True) as browser, \
                socket.create_connection(self.server.target) as simulator:
            other = {browser: simulator, simulator: browser}
            while True:
                for end in [browser] if browser.pending() else select.select(other, [], [])[0]:
                    if not (octets := end.recv(65536)):
                        return
                    other[end].sendall(octets)


@contextlib.contextmanager
def proxy(url, tls):
    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as server:
        server.daemon_threads, server.tls = True, tls
        server.target = "127.0.0.1", urllib.parse.urlsplit(url).port
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"https://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


@pytest.fixture
def tls(tmp_path):
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=127.0.0.1 "
                   "-keyout key.pem -out certificate.pem".split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate.pem", tmp_path / "key.pem")
    return context


def test_two_tabs_behind_a_proxy_see_tiles_and_sign_out_together(mmesim, dashboard, tls):
    with front(lambda request: (200, {"Content-Type": "image/svg+xml"}, TILE), tls) as tiles:
        sim = mmesim(None, "--tile-url", tiles.url + "/{z}/{x}/{y}.svg", token=TOKEN)
        page = dashboard(sim, wait=False)
        with proxy(sim.url, tls) as url:
            page.open(url, "overview", False)
            page.fill("token", TOKEN)
            page.click("Sign in")
            page.send_alert("Through the proxy")
            page.see("Through the proxy", labelled("On air"))
            assert page.run("return location.protocol") == "https:"
            page.click("Map")
            until(lambda: 0 < len(page.texts(".leaflet-tile-loaded")) == len(page.texts(".leaflet-tile")), "every tile")
            assert tiles.requests

            first = page.browser.current_window_handle
            page.browser.switch_to.new_window("tab")
            page.open(url, "rules", True)
            page.click("Sign out")
            page.see("needs its token")
            page.browser.close()
            page.browser.switch_to.window(first)
            page.see("needs its token")
