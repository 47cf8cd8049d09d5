"""Ways to make each kind of archive that jqj reads."""
import bz2
import gzip
import lzma
import subprocess


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, stdout=subprocess.PIPE, check=True).stdout


def lz4(data):
    return subprocess.run(["lz4", "-c", "-B4", "-BD"], input=data, stdout=subprocess.PIPE, check=True).stdout


def skippable(content):
    return b"\x5f\x2a\x4d\x18" + len(content).to_bytes(4, "little") + content


COMPRESSORS = {"gzip": gzip.compress, "zstd": zstd, "xz": lambda data: lzma.compress(data, preset=0),
               "bzip2": lambda data: bz2.compress(data, 1), "lz4": lz4}
