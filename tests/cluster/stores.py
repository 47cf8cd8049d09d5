"""Two remote file systems for fsspec. A path in either is kept at the same path on this machine."""
import os
import shutil
import tempfile

import fsspec


class Remote(fsspec.AbstractFileSystem):
    root_marker = "/"

    def info(self, path, **settings):
        path = self._strip_protocol(path)
        return {"name": path, "size": os.path.getsize(path), "type": "directory" if os.path.isdir(path) else "file"}

    def ls(self, path, detail=False, **settings):
        paths = [entry.path for entry in os.scandir(self._strip_protocol(path))]
        return list(map(self.info, paths)) if detail else paths

    def makedirs(self, path, exist_ok=False):
        os.makedirs(path, exist_ok=exist_ok)

    def _open(self, path, mode="rb", **settings):
        if "/unavailable" in path:
            raise RuntimeError("slow down")
        # A part that is opened for writing could be left half-written.
        assert "r" in mode or not os.path.basename(path).startswith("part-")
        return open(path, mode)

    def rm_file(self, path):
        os.unlink(path)


class ObjectStore(Remote):
    """It cannot rename, but a copy appears all at once."""
    protocol = "objects"

    def cp_file(self, source, target, **settings):
        with tempfile.TemporaryDirectory() as folder:
            os.rename(shutil.copy(source, folder), target)


class FileServer(Remote):
    """It can rename, and cannot copy."""
    protocol = "server"

    def mv(self, source, target, **settings):
        os.rename(source, target)
