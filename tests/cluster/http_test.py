"""Input from an HTTP server on loopback, which may ignore `Range` or fail, and other stores that fail."""
import gzip
import re
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from cluster.running import ClusterTest, on_cluster, run, setUpModule, write  # noqa: F401
from support.build import JQJ

# More than the 5 MiB that fsspec would ask for at once.
TEXT = b"".join(b'{"n":%d,"text":"%s"}\n' % (n, b"x" * 600) for n in range(12000))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, content = self.server, self.server.content
        wanted = re.fullmatch(r"bytes=(\d+)-", self.headers.get("Range", ""))
        start = int(wanted[1]) if wanted else 0
        status = server.answer(start) if wanted or server.answer(0) != 206 else 200
        if status >= 400:
            self.send_error(status)
            return
        self.send_response(status)
        if status == 206:
            server.starts.add(start)
            content = content[start:]
            self.send_header("Content-Range", f"bytes {start}-{start + len(content) - 1}/{len(server.content)}")
        if server.gives_length:
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if self.command == "GET":
            with suppress(ConnectionError):
                self.wfile.write(content[:server.cut])

    do_HEAD = do_GET

    def log_message(self, *args):
        pass


class Http(ClusterTest):
    def serve(self, answer, content=TEXT, gives_length=True, cut=None):
        """`answer` gives the status for a request that starts at an offset. Returns the URL."""
        self.server = self.enterContext(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        vars(self.server).update(answer=answer, content=content, gives_length=gives_length, cut=cut, starts=set())
        threading.Thread(target=self.server.serve_forever).start()
        self.addCleanup(self.server.shutdown)
        return f"http://127.0.0.1:{self.server.server_port}/log"

    def assert_read(self, url, block_size="2MB"):
        self.assert_same(run(*on_cluster(".n", url, block_size=block_size)), ".n", write("served", TEXT))

    def assert_fails(self, url, reason, block_size="2MB"):
        done = run(*on_cluster(".n", url, block_size=block_size))
        self.assertRegex(done.stderr.decode(), rf"\Ajqj-dask: cannot read {re.escape(url)}: {reason}\n\Z")
        self.assertEqual(done.returncode, 2)
        self.assertTrue(run(JQJ, ".n", input=TEXT).stdout.startswith(done.stdout))

    def test_a_file_is_split_if_the_server_sends_parts(self):
        self.assert_read(self.serve(lambda start: 206))
        self.assertLessEqual({1999999, 3999999}, self.server.starts)

    def test_a_server_that_ignores_range_is_read_from_start_to_end(self):
        self.assert_read(self.serve(lambda start: 200))
        self.assert_read(self.serve(lambda start: 200), block_size=None)
        self.assert_read(self.serve(lambda start: 200, gzip.compress(TEXT, 0)))
        self.assert_read(self.serve(lambda start: 200, gives_length=False))

    def test_a_server_that_stops_sending_parts_ends_the_job(self):
        self.assert_fails(self.serve(lambda start: 206 if start < 3000000 else 200), "the server sent the whole file.*")

    def test_an_error_status_is_given_whenever_it_comes(self):
        for first_failure in (0, 1, 3000000):
            with self.subTest(first_failure):
                url = self.serve(lambda start, limit=first_failure: 206 if start < limit else 503)
                self.assert_fails(url, "the server answered 503 'Service Unavailable'")
        self.assert_fails(self.serve(lambda start: 404), "the server answered 404 'Not Found'")

    def test_a_broken_connection_is_not_the_end_of_the_file(self):
        self.assert_fails(self.serve(lambda start: 200, cut=TEXT.index(b"\n", 999999) + 1), ".*payload.*")

    def test_a_store_with_exceptions_of_its_own(self):
        path = write("unavailable", TEXT[:9999])
        for args, action in (([f"objects://{path}"], "read"), (["-o", f"objects://{path}.out", "one.ndjson"], "write")):
            done = run(*on_cluster(".", *args))
            self.assertRegex(done.stderr.decode(), rf"\Ajqj-dask: cannot {action} {re.escape(path)}.*: slow down\n\Z")
            self.assertEqual(done.returncode, 2)
