"""Reading from fsspec's file systems, with plain messages, and with care for HTTP servers that ignore `Range`."""
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from typing import Any

from jqj_dask.status import Failure

SECONDS_OF_PATIENCE = 300
READ_SIZE = 1 << 20


def is_http(system: Any) -> bool:
    # Importing the class would need aiohttp, which only HTTP does.
    return bool(type(system).__module__ == "fsspec.implementations.http")


def reason_for(error: BaseException) -> str:
    if isinstance(error, FileNotFoundError) and error.__cause__:  # To fsspec, any failure to get a size over HTTP.
        return reason_for(error.__cause__)
    if hasattr(error, "request_info") and getattr(error, "status", 0) >= 300:
        return f"the server answered {getattr(error, 'status')} {getattr(error, 'message')!r}"
    return str(error) or type(error).__name__


@contextmanager
def explaining_failure_to(action: str) -> Iterator[None]:
    """Each store's library has exceptions of its own."""
    try:
        yield
    except Failure:
        raise
    except Exception as error:
        raise OSError(f"cannot {action}: {reason_for(error)}") from error


def request_from(system: Any, url: str, offset: int) -> Any:
    """One request for all the rest, which may take any time. The result cannot seek, and its reads may be short."""
    from aiohttp import ClientTimeout
    timeout = ClientTimeout(sock_connect=SECONDS_OF_PATIENCE, sock_read=SECONDS_OF_PATIENCE)
    headers = dict(system.kwargs.get("headers", {}))
    if offset > 0:
        headers |= {"Range": f"bytes={offset}-", "Accept-Encoding": "identity"}
    # Any size keeps fsspec from asking for it.
    return system.open(url, "rb", block_size=0, size=1, timeout=timeout, headers=headers)


def is_partial(answer: Any) -> bool:
    """Some versions of fsspec do not check, and take the start of the file for the part that they asked for."""
    return bool(answer.r.status == HTTPStatus.PARTIAL_CONTENT)


def serves_parts(system: Any, path: str) -> bool:
    if not is_http(system):
        return True
    with explaining_failure_to(f"read {path}"), request_from(system, path, 1) as answer:
        return is_partial(answer)


def read_from(system: Any, path: str, offset: int) -> Iterator[bytes]:
    """The rest of a file, in pieces."""
    with explaining_failure_to(f"read {path}"):
        with request_from(system, path, offset) if is_http(system) else system.open(path, "rb") as file:
            if offset > 0 and not is_http(system):
                file.seek(offset)
            elif offset > 0 and not is_partial(file):
                raise OSError("the server sent the whole file when it was asked for a part")
            while data := file.read(READ_SIZE):
                yield data
