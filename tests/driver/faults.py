"""Makes a system call of a child process fail, as on a file system that the tests cannot mount."""
import ctypes
import platform
import struct

SYSTEM_CALLS = {
    "x86_64": {"close": 3, "fchown": 93, "fsetxattr": 190, "listxattr": 194, "fremovexattr": 199},
    "aarch64": {"close": 57, "fchown": 55, "fsetxattr": 7, "listxattr": 11, "fremovexattr": 16},
}[platform.machine()]
LOAD, JUMP_IF_EQUAL, RETURN = 0x20, 0x15, 0x06
NUMBER, FIRST_ARGUMENT = 0, 16
FAIL, ALLOW = 0x50000, 0x7FFF0000
PR_SET_SECCOMP, PR_SET_NO_NEW_PRIVS, SECCOMP_MODE_FILTER = 22, 38, 2


def failing(call, error, descriptor=None):
    """A `preexec_fn` after which `call` gives `error`, on `descriptor` or on any."""
    steps = [(LOAD, 0, 0, FIRST_ARGUMENT), (JUMP_IF_EQUAL, 0, 3, descriptor)] if descriptor is not None else []
    steps += [(LOAD, 0, 0, NUMBER), (JUMP_IF_EQUAL, 0, 1, SYSTEM_CALLS[call]), (RETURN, 0, 0, FAIL | error),
              (RETURN, 0, 0, ALLOW)]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    prctl = ctypes.CDLL(None).prctl
    prctl.argtypes = [ctypes.c_int, ctypes.c_ulong, ctypes.c_char_p, ctypes.c_ulong, ctypes.c_ulong]

    def install():
        program = struct.pack("HP", len(steps), ctypes.addressof(code))
        assert prctl(PR_SET_NO_NEW_PRIVS, 1, None, 0, 0) == 0
        assert prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, program, 0, 0) == 0
    return install
