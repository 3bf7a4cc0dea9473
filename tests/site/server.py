"""A web server for tests, which only this machine can reach."""

import threading
from contextlib import contextmanager
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer


class _Server(ThreadingHTTPServer):
    request_queue_size = 128  # A page asks for many files at once, and macOS drops the excess.


class Files(SimpleHTTPRequestHandler):
    def send_error(self, code, *details):
        self.server.refused.append(f"missing: {self.path}")
        super().send_error(code, *details)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(handler):
    """The handler lists in the server's ``refused`` what it was asked for in vain."""
    with _Server(("127.0.0.1", 0), handler) as server:
        server.address, server.refused = f"127.0.0.1:{server.server_port}", []
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
