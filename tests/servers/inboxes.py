"""Servers on loopback that keep what they are sent, in `received`."""

import threading
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, TCPServer


class _Inbox(TCPServer):
    def __init__(self, handler):
        super().__init__(("127.0.0.1", 0), handler)
        self.port, self.received = self.server_address[1], []
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()


class _Http(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append((self.path, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass


class _Smtp(StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            if line.upper().startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.received.append(b"".join(iter(self.rfile.readline, b".\r\n")))
            self.wfile.write(b"221 bye\r\n" if line.upper().startswith(b"QUIT") else b"250 ok\r\n")


class HttpInbox(_Inbox):
    """The path and body of each POST."""

    def __init__(self):
        super().__init__(_Http)


class MailInbox(_Inbox):
    """Each message, by SMTP."""

    def __init__(self):
        super().__init__(_Smtp)
