"""Code shared by the tests that are written in Python."""
