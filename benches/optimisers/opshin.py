"""`uplc dump`, without importing the package again for every program.

    python opshin.py serve SOCKET &
    assay fuzz --command 'python -S opshin.py dump SOCKET -O3 {in}' --observe outcome
"""

import socket
import sys

SECONDS_FOR_A_PROGRAM = 20


def serve(address):
    import contextlib
    import io
    import signal
    import socketserver
    import traceback

    from uplc.__main__ import main
    from uplc.tools import parse

    parse("(program 1.0.0 (error))")  # builds the parser once, before any fork

    class Dump(socketserver.StreamRequestHandler):
        def handle(self):
            signal.alarm(SECONDS_FOR_A_PROGRAM)
            sys.argv = ["uplc", "dump", *self.rfile.read().decode().split("\0")]
            try:
                with contextlib.redirect_stdout(io.StringIO()) as output:
                    main()
                reply = "0" + output.getvalue()
            except Exception:
                reply = "1" + traceback.format_exc(limit=-1)
            self.wfile.write(reply.encode())

    class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
        pass

    Server(address, Dump).serve_forever()


def dump(address, *arguments):
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        server.sendall("\0".join(arguments).encode())
        server.shutdown(socket.SHUT_WR)
        reply = server.makefile(encoding="utf-8").read()
    if not reply.startswith("0"):
        sys.exit(reply[1:] or "the optimiser did not answer")
    print(reply[1:], end="")


if __name__ == "__main__":
    {"serve": serve, "dump": dump}[sys.argv[1]](*sys.argv[2:])
