"""An HTTP server on loopback that stands where a CBC's would. It keeps each request, and replies as a test says."""
import contextlib
import http.server
import threading
import urllib.error
import urllib.request
import xml.etree.ElementTree as xml
from typing import NamedTuple


class Request(NamedTuple):
    method: str
    path: str
    headers: dict
    body: str
    certificate: dict  # the client's, or None

    def cap(self, element):
        return xml.fromstring(self.body).findtext(f".//{{*}}{element}")


def take(request):
    return 200, {}, "taken"


def ask_example(port, path, body=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://127.0.0.1:{int(port)}{path}", body) as reply:
        return reply.read().decode()


def pass_on(request):
    """To the example CBC, whose port is the last part of the path."""
    return 200, {}, ask_example(request.path.split("/")[-1], "/cap", request.body.encode())


def status_of(port, alert):
    try:
        return ask_example(port, f"/alerts/{alert}")
    except urllib.error.HTTPError:
        return "unknown"


class Handler(http.server.BaseHTTPRequestHandler):
    def serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        certificate = self.connection.getpeercert() if hasattr(self.connection, "getpeercert") else None
        self.server.requests.append(Request(self.command, self.path, dict(self.headers), body, certificate))
        status, headers, text = self.server.reply(self.server.requests[-1])
        with contextlib.suppress(ConnectionError):
            self.send_response(status)
            for name, value in {"Content-Length": len(text.encode()), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(text.encode())

    do_GET = do_POST = do_PUT = do_DELETE = serve

    def log_message(self, *words):
        pass


@contextlib.contextmanager
def front(reply=take, tls=None):
    """`reply` makes a status, headers and a body of a request. `tls` is an SSLContext."""
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.reply, server.requests = reply, []
        server.url = f"http{'s' if tls else ''}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
