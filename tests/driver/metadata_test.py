"""--in-place keeps a file's owner, ACL and attributes, warns where it cannot, and never widens access."""
import errno
import os
import struct
import unittest

from driver.faults import failing
from driver.running import CommandTest

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
STRANGER = 4321
needs_root = unittest.skipUnless(os.geteuid() == 0, "only root can give a file away")


def acl(owner, user, group, named_group, mask, other):
    """The attribute for these permissions. The named user and group are STRANGER."""
    entries = ((1, owner, -1), (2, user, STRANGER), (4, group, -1), (8, named_group, STRANGER), (16, mask, -1),
               (32, other, -1))
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


class MetadataTest(CommandTest):
    def setUp(self):
        super().setUp()
        self.write({"a": b"1"})
        self.file = self.folder / "a"

    def set_attribute(self, path, key, value):
        try:
            os.setxattr(path, key, value)
        except OSError as error:
            if error.errno != errno.ENOTSUP:
                raise
            self.skipTest(f"the temporary folder cannot hold {key}")

    def edit(self, fault=None):
        """Returns the warnings."""
        expected = int(self.file.read_bytes()) + 1
        status, _, err = self.jqj("-i", ". + 1", "a", preexec_fn=fault)
        self.assertEqual((status, int(self.file.read_bytes())), (0, expected))
        return err.decode()

    def access(self):
        keys = [key for key in os.listxattr(self.file) if not key.startswith("security.")]
        return self.file.stat().st_mode & 0o7777, {key: os.getxattr(self.file, key) for key in keys}

    def test_an_acl_and_attributes_are_kept(self):
        attributes = {"user.origin": b"x\0y", "user.empty": b"", ACCESS: acl(4, 6, 0, 4, 6, 0)}
        for key, value in attributes.items():
            self.set_attribute(self.file, key, value)
        self.assertEqual((self.edit(), self.access()), ("", (0o460, attributes)))

    def test_the_default_acl_of_the_folder_is_not_inherited(self):
        self.file.chmod(0o640)
        self.set_attribute(self.folder, DEFAULT, acl(7, 7, 7, 7, 7, 7))
        self.assertEqual((self.edit(), self.access()), ("", (0o640, {})))

    def test_a_default_acl_that_cannot_be_removed_is_masked(self):
        self.file.chmod(0o640)
        self.set_attribute(self.folder, DEFAULT, acl(7, 7, 7, 7, 7, 7))
        self.assertIn("only the owner has access", self.edit(failing("fremovexattr", errno.EPERM)))
        self.assertEqual(self.access(), (0o600, {ACCESS: acl(6, 7, 7, 7, 0, 0)}))

    def test_without_its_acl_the_file_is_private(self):
        for call in ("fsetxattr", "listxattr"):
            self.set_attribute(self.file, ACCESS, acl(6, 0, 0, 6, 6, 4))
            self.assertRegex(self.edit(failing(call, errno.EIO)), "a: could not keep .* only the owner has access")
            self.assertEqual(self.access(), (0o600, {}))

    def test_a_lost_attribute_is_named(self):
        self.file.chmod(0o644)
        self.set_attribute(self.file, "user.origin", b"x")
        self.assertEqual(self.edit(failing("fsetxattr", errno.ENOSPC)),
                         "jq: warning: a: could not keep user.origin (No space left on device)\n")
        self.assertEqual(self.access(), (0o644, {}))

    def test_a_file_system_without_attributes(self):
        self.file.chmod(0o644)
        self.assertEqual((self.edit(failing("listxattr", errno.ENOTSUP)), self.access()), ("", (0o644, {})))

    @needs_root
    def test_the_owner_and_group_are_kept(self):
        os.chown(self.file, STRANGER, STRANGER + 1)
        self.file.chmod(0o6750)
        self.assertEqual((self.edit(), self.access()), ("", (0o6750, {})))
        self.assertEqual((self.file.stat().st_uid, self.file.stat().st_gid), (STRANGER, STRANGER + 1))

    @needs_root
    def test_another_group_gains_nothing(self):
        for before, after in ((0o6660, 0o600), (0o664, 0o644), (0o604, 0o600)):
            os.chown(self.file, STRANGER, STRANGER)
            self.file.chmod(before)
            self.assertRegex(self.edit(failing("fchown", errno.EPERM)), "not keep the owner .*\n.* not keep the group")
            self.assertEqual(self.access(), (after, {}))

    @needs_root
    def test_another_group_gains_nothing_from_an_acl(self):
        for before, after in ((acl(6, 6, 6, 6, 6, 0), acl(6, 6, 0, 6, 6, 0)),
                              (acl(6, 6, 4, 0, 6, 4), acl(6, 6, 0, 0, 6, 4)),
                              (acl(6, 6, 0, 6, 6, 4), acl(6, 6, 0, 6, 6, 0))):
            os.chown(self.file, -1, STRANGER + 1)
            self.set_attribute(self.file, ACCESS, before)
            self.assertIn("could not keep the group", self.edit(failing("fchown", errno.EPERM)))
            self.assertEqual(self.access()[1], {ACCESS: after})

    def test_other_hard_links_are_mentioned(self):
        os.link(self.file, self.folder / "b")
        self.assertEqual(self.edit(), "jq: warning: a: its other hard links keep the old content\n")
        self.assertEqual((self.folder / "b").read_bytes(), b"1")
