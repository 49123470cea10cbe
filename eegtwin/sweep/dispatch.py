"""Hands runs to Dask's workers and brings their files back.

A worker is given one run at a time, and files travel in parts through the scheduler. So no disk is
shared, and memory grows with neither the number of runs nor their length.
"""

import contextlib
import queue
import sys
import uuid
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eegtwin.sweep import worker
from eegtwin.sweep.cluster import require_dask
from eegtwin.sweep.plan import Run
from eegtwin.sweep.replayed import replayed_file
from eegtwin.sweep.worker import LacksReplayed, Orders, Rendered
from headset_core.errors import EegtwinError, UnavailableError

PART_BYTES = 4 * 2**20

_ATTEMPTS = 3
_POLL_S = 1.0
_CALL_TIMEOUT_S = 120
_CLEARING_TIMEOUT_S = 5
_WORKERS_DIED = "it lost its worker, time after time"


@dataclass(frozen=True)
class Failure:
    cause: str


class _WorkerLost(Exception):
    pass


class Dispatcher:
    def __init__(self, client: Any, orders: Orders, arrivals: Path) -> None:
        self._client, self._orders, self._arrivals = client, orders, arrivals
        self._waiting: deque[Run] = deque()
        self._running: dict[Any, Run] = {}
        self._ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._losses: Counter[int] = Counter()
        self._had_workers = True

    def outcomes(
        self, runs: Iterable[Run]
    ) -> Generator[tuple[Run, Rendered | Failure], None, None]:
        """Each run as it ends. By then the files of a rendered one are in `arrivals`."""
        self._waiting += runs
        self._clear_scratch()  # of this sweep's last go, if that was killed
        try:
            while self._waiting or self._running:
                self._keep_workers_busy()
                with contextlib.suppress(queue.Empty):
                    future = self._ended.get(timeout=_POLL_S)
                    run = self._running.pop(future)
                    if outcome := self._collect(run, future):
                        yield run, outcome
        finally:
            for future in self._running:
                future.release()
            self._clear_scratch()

    def _keep_workers_busy(self) -> None:
        count = len(self._workers())
        if self._had_workers and not count:
            print("note: the scheduler has no workers; waiting for one", file=sys.stderr)
        self._had_workers = count > 0
        while self._waiting and len(self._running) < max(count, 1):
            self._submit(self._waiting.popleft())

    def _submit(self, run: Run, **placement: object) -> None:
        key = f"eegtwin-{uuid.uuid4().hex}"
        future = self._client.submit(worker.render_run, run, self._orders, key=key, **placement)
        self._running[future] = run
        future.add_done_callback(self._ended.put)

    def _collect(self, run: Run, future: Any) -> Rendered | Failure | None:
        """None if the run has to go round again."""
        try:
            result = self._result(future)
            if isinstance(result, LacksReplayed):
                self._send_replayed(run, result)
                self._submit(run, workers=[result.worker], allow_other_workers=True)
                return None
            if isinstance(result, Rendered):
                self._keep_workers_busy()
                self._fetch(result)
            return result
        except _WorkerLost:
            self._losses[run.number] += 1
            if self._losses[run.number] == _ATTEMPTS:
                return Failure(_WORKERS_DIED)
            self._waiting.appendleft(run)
            return None

    def _result(self, future: Any) -> Rendered | LacksReplayed | Failure:
        try:
            result: Rendered | LacksReplayed = future.result()
        except require_dask().KilledWorker:
            return Failure(_WORKERS_DIED)
        except Exception as error:
            self._workers()  # the end of the scheduler is no fault of this run
            cause = str(error) if isinstance(error, EegtwinError) else repr(error)
            return Failure(" ".join(cause.split()))
        finally:
            future.release()
        return result

    def _fetch(self, rendered: Rendered) -> None:
        for name, size in rendered.file_bytes.items():
            with (self._arrivals / name).open("wb") as file:
                for offset in range(0, size, PART_BYTES):
                    part = (rendered.folder, name, offset, PART_BYTES)
                    file.write(self._call(rendered.worker, worker.read_part, *part))
        self._call(rendered.worker, worker.remove, rendered.folder)

    def _send_replayed(self, run: Run, lack: LacksReplayed) -> None:
        original = replayed_file(run.point.scenario)
        assert original is not None
        partial = f"{lack.folder}-{uuid.uuid4().hex}"
        for name in run.point.replayed:
            with original.with_name(name).open("rb") as file:
                while True:
                    part = file.read(PART_BYTES)
                    self._call(lack.worker, worker.append_part, partial, name, part)
                    if len(part) < PART_BYTES:
                        break
        self._call(lack.worker, worker.rename, partial, lack.folder)

    def _call(self, address: str, function: Callable[..., Any], *arguments: object) -> Any:
        if address not in self._workers():
            raise _WorkerLost
        try:
            return self._client.run(
                function, *arguments, workers=[address], callback_timeout=_CALL_TIMEOUT_S
            )[address]
        except OSError:
            raise _WorkerLost from None

    def _workers(self) -> list[str]:
        with contextlib.suppress(OSError):
            if self._client.status == "running":
                return list(self._client.nthreads())
        raise UnavailableError("the Dask scheduler has gone; the same command resumes the sweep")

    def _clear_scratch(self) -> None:
        with contextlib.suppress(OSError):
            if self._client.status == "running":
                self._client.run(
                    worker.clear_scratch,
                    self._orders.scratch_name,
                    on_error="ignore",
                    callback_timeout=_CLEARING_TIMEOUT_S,
                )
