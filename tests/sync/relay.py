"""A go-between on loopback that misbehaves as networks do."""

import http.client
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Relay(ThreadingHTTPServer):
    """Passes requests to `port`. `interfere(name, forward)` returns a reply, or None to hang up.

    A reply is `(status, headers, body)`; `forward(**headers)` gets the server's.
    """

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.port = port
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.behave()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def behave(self):
        self.interfere = lambda name, forward: forward()

    def handle_error(self, *_):
        """Either end may be killed at any moment."""

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))

        def forward(**headers):
            connection = http.client.HTTPConnection("127.0.0.1", self.server.port)
            try:
                connection.request(self.command, self.path, body, {**self.headers, **headers})
                answer = connection.getresponse()
                return answer.status, dict(answer.getheaders()), answer.read()
            finally:
                connection.close()

        name = {"PUT": "upload", "GET": "download"}.get(self.command, self.path.split("/")[-1])
        if reply := self.server.interfere(name, forward):
            status, headers, content = reply
            self.send_response_only(status)
            for header in {"Content-Length": len(content), **headers}.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(content)

    do_GET = do_POST = do_PUT = relay
