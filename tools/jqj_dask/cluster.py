"""All that depends on Dask's client: connecting, sending the executable, and running tasks in order."""
import logging
import time
import uuid
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import cloudpickle
import distributed

import jqj_dask
from jqj_dask.report import Report
from jqj_dask.status import Failure
from jqj_dask.task import Outcome, Output, Task

LOOPBACK = "127.0.0.1"
SECONDS_BETWEEN_COUNTS = 1

# Workers do not have this package, so its code must travel with the tasks. Dask tries plain pickle first, which would
# send only names. So whatever is sent is defined inside a function: that makes pickle fail, and Dask use cloudpickle.
cloudpickle.register_pickle_by_value(jqj_dask)


@contextmanager
def connect(scheduler: str | None, local_workers: int, folder: Path) -> Iterator[Any]:
    # Dask can leave a timer behind when it closes a connection, which asyncio would report as an error of the job.
    logging.getLogger("asyncio").setLevel(logging.CRITICAL)
    with ExitStack() as cleanup:
        cluster = scheduler or cleanup.enter_context(distributed.LocalCluster(
            n_workers=local_workers, threads_per_worker=1, local_directory=str(folder), silence_logs=logging.CRITICAL,
            # Left to themselves, the workers would serve their status pages on every interface.
            host=LOOPBACK, dashboard_address=f"{LOOPBACK}:0", worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False}))
        yield cleanup.enter_context(distributed.Client(cluster))


def count_cores(client: Any) -> int:
    return max(1, int(sum(client.nthreads().values())))


@contextmanager
def installed(client: Any, executable: Path) -> Iterator[str]:
    """Puts a copy in the folder of each worker, also of one that joins in mid-job, and gives its name."""
    name, content = f"jqj-{uuid.uuid4().hex}", executable.read_bytes()

    class Installer(distributed.WorkerPlugin):  # type: ignore[misc]
        def setup(self, worker: Any) -> None:
            path = Path(worker.local_directory, name)
            path.write_bytes(content)
            path.chmod(0o700)

        def teardown(self, worker: Any) -> None:
            Path(worker.local_directory, name).unlink(missing_ok=True)

    # Debian's Dask has only the second, and the current one only the first.
    register = getattr(client, "register_plugin", None) or client.register_worker_plugin
    register(Installer(), name=name)
    try:
        yield name
    finally:
        client.unregister_worker_plugin(name)


def submit(client: Any, name: str, number: int, task: Task) -> Any:
    def run() -> tuple[list[Report], Output]:
        folder = distributed.get_worker().local_directory
        try:
            return task.run(f"{folder}/{name}", folder)
        except OSError as error:
            message = str(error)
        raise OSError(message)  # Without the exceptions that led to it, which Dask may be unable to send.

    return client.submit(run, key=f"{name}-{number}", priority=-number)


def await_outcome(task: Task, future: Any) -> Outcome:
    try:
        return Outcome(task, *future.result())
    except distributed.KilledWorker as error:
        raise Failure(str(error)) from None


def run_in_order(client: Any, name: str, tasks: Iterable[Task], tasks_per_core: int) -> Generator[Outcome, None, None]:
    """Only so many tasks for each core are ahead of the consumer, which bounds the results that wait."""
    unsent = enumerate(tasks)
    waiting: deque[tuple[Task, Any]] = deque()
    next_count, ahead = 0.0, 0
    while True:
        if (now := time.monotonic()) >= next_count:  # Workers come and go.
            next_count, ahead = now + SECONDS_BETWEEN_COUNTS, tasks_per_core * count_cores(client)
        for number, task in islice(unsent, max(0, ahead - len(waiting))):
            waiting.append((task, submit(client, name, number, task)))
        if not waiting:
            return
        yield await_outcome(*waiting.popleft())
