"""--in-place replaces a file whole or not at all."""
import gzip
import os
import resource
import signal

from driver.running import PATIENCE, CommandTest, numbers, read_soon, records


class InPlaceTest(CommandTest):
    def contents(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}

    def test_each_file_gets_its_own_results(self):
        self.write({"a": records(9000), "b": records(2, 7), "empty": b""})
        self.assertEqual(self.jqj("-i", ".n", "a", "b", "empty"), (0, b"", b""))
        self.assertEqual(self.contents(), {"a": numbers(9000), "b": b"7\n8\n", "empty": b""})
        self.assertEqual(self.jqj("--in-place", "-s", "length", "a", "b").status, 0)
        self.assertEqual(self.contents(), {"a": b"9000\n", "b": b"2\n", "empty": b""})

    def test_the_mode_and_a_link_are_kept(self):
        self.write({"a": b"1"})
        (self.folder / "a").chmod(0o751)
        (self.folder / "link").symlink_to("a")
        self.assertEqual(self.jqj("-i", ". + 1", "link").status, 0)
        self.assertTrue((self.folder / "link").is_symlink())
        self.assertEqual((self.folder / "a").stat().st_mode & 0o7777, 0o751)
        self.assertEqual(self.contents()["a"], b"2\n")

    def test_any_error_leaves_the_original(self):
        for content, program, status in ((b'1 "x" 2', ". + 1", 5), (b"1 [", ".", 5), (b"1 2", "., halt", 0),
                                         (b"1", "halt_error(3)", 3), (gzip.compress(b"1"), ".", 2)):
            self.write({"a": content})
            outcome = self.jqj("-i", program, "a")
            self.assertEqual((outcome.status, self.contents()), (status, {"a": content}))
            self.assertRegex(outcome.err, rb"a was left unchanged|cannot edit a in place: it is compressed")

    def test_input_that_was_not_read_whole_leaves_the_original(self):
        for content, args in ((records(9000) + b'"zo\xeb"', ["."]), (b"1\n{bad\n3\n", ["-n", "[inputs?]"]),
                              (b'{\n "a": 1\n}\n', ["--on-invalid", "skip", "."])):
            self.write({"a": content})
            outcome = self.jqj("-i", *args, "a")
            self.assertEqual((outcome.status, self.contents()), (5, {"a": content}))
            self.assertIn(b"a was left unchanged", outcome.err)

    def test_bad_lines_are_dropped_on_request(self):
        self.write({"a": b"1\n{bad\n3\n"})
        self.assertEqual((self.jqj("-i", "--on-invalid", "skip", ".", "a").status, self.contents()),
                         (0, {"a": b"1\n3\n"}))

    def test_other_files_are_still_done(self):
        self.write({"bad": b"[", "good": b"1"})
        self.assertEqual(self.jqj("-i", ". + 1", "missing", "bad", "good").status, 5)
        self.assertEqual(self.contents(), {"bad": b"[", "good": b"2\n"})

    def test_a_failed_write_leaves_the_original(self):
        self.write({"a": b"1"})
        outcome = self.jqj("-i", "range(9999)", "a",
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
        self.assertEqual((outcome.status, self.contents()), (2, {"a": b"1"}))

    def test_messages_stay_out_of_the_file_when_standard_error_is_closed(self):
        self.write({"a": b"1"})
        self.jqj("-i", "debug", "a", preexec_fn=lambda: os.close(2))
        self.assertEqual(self.contents(), {"a": b"1\n"})

    def test_a_signal_leaves_the_original(self):
        self.write({"a": b"1"})
        process = self.start("-i", "debug | until(false; .)", "a")
        read_soon(process.stderr)
        process.terminate()
        self.assertEqual((process.wait(PATIENCE), self.contents()), (-signal.SIGTERM, {"a": b"1"}))

    def test_a_file_that_grows_meanwhile_is_left(self):
        self.write({"a": b"1\n"})
        process = self.start("-i", "range(300000) | stderr | empty", "a")
        read_soon(process.stderr)
        with open(self.folder / "a", "ab") as log:
            log.write(b"2\n")
        self.assertIn(b"it changed while it was being read", process.communicate(timeout=PATIENCE)[1])
        self.assertEqual((process.returncode, self.contents()), (2, {"a": b"1\n2\n"}))

    def test_only_regular_files_are_edited(self):
        os.mkfifo(self.folder / "fifo")
        self.assertEqual(self.jqj("-i", ".", "fifo"),
                         (2, b"", b"jq: error: cannot edit fifo in place: it is not a regular file\n"))
