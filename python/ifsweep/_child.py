"""The child processes that compute. Each is a `coordinator bridge`; internal/bridge/doc.go describes the protocol.

A call borrows an idle child or starts one, so threads never share a child. A call that is interrupted ends its child.
A child ends by itself when its input closes or its parent dies.
"""

from __future__ import annotations

import atexit
import json
import mmap
import os
import struct
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NoReturn
from weakref import WeakKeyDictionary

from . import __version__
from ._program import HOW_TO_INSTALL, find_coordinator
from ._progress import Progress
from ._warning import warn

PROTOCOL = 2
DEFINE, VALUES, POINT, BEGIN, PIECE, END, RUN, MEANFIELD, FIT, FORMULA = range(1, 11)
RESULT, BAD_INPUT, FAILURE, WARNING, PROGRESS = range(101, 106)
HEADER = struct.Struct("<II")

PIPE_BYTES = 1 << 19
# The seconds that an interrupted sweep has to store what it has computed.
GRACE = 0.6


class ChildDied(RuntimeError):
    """The process that was computing has ended. The next call starts another."""


class Child:
    """One process. As a context manager it goes back among the idle ones, or ends if its answer was cut short."""

    def __init__(self) -> None:
        self.program = find_coordinator()
        # The slot and the arguments of each definition that the process holds. See _evaluation.py.
        self.slots: WeakKeyDictionary[Any, tuple[int, list[dict[str, Any]]]] = WeakKeyDictionary()
        self.warnings: list[str] = []
        self.progress: Progress | None = None
        self.last_words = ""
        # The request whose answer has not been read to its end. The greeting counts as one.
        self.pending: int | None = DEFINE
        with _starting:
            self.errors = tempfile.TemporaryFile(buffering=0)
            # In a session of its own, the Ctrl-C of a terminal or a notebook reaches only Python.
            self.process = subprocess.Popen([self.program, "bridge"], bufsize=0, stdin=subprocess.PIPE,
                                            stdout=subprocess.PIPE, stderr=self.errors, start_new_session=True)
            _children.add(self)
        assert self.process.stdin and self.process.stdout
        self.input, self.output = self.process.stdin.fileno(), self.process.stdout.fileno()
        try:
            self.check_greeting()
        except BaseException:
            self.stop()
            raise

    def check_greeting(self) -> None:
        try:
            kind, length = HEADER.unpack(self.read(HEADER.size))
            greeting = json.loads(self.read(length)) if kind == RESULT else {}
        except ChildDied as error:
            raise RuntimeError(f"{self.program} does not serve this version of the Python package, {__version__}; "
                               f"it says: {self.last_words or 'nothing'}. {HOW_TO_INSTALL}") from error
        release, protocol = greeting.get("release", "unknown"), greeting.get("protocol", "unknown")
        if (release, protocol) != (__version__, PROTOCOL):
            raise RuntimeError(f"{self.program} has version {release} (protocol {protocol}), but the Python package "
                               f"has version {__version__} (protocol {PROTOCOL}). {HOW_TO_INSTALL}")
        self.pending = None

    def __enter__(self) -> Child:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        progress, self.progress = self.progress, None
        warnings, self.warnings = self.warnings, []
        if self.pending is None:
            _idle.append(self)
        else:
            self.stop()
        if progress is not None:
            progress.close(complete=error_type is None)
        for text in warnings:
            warn(text)

    def ask(self, kind: int, body: bytes = b"") -> bytes:
        """Send a request, and return its result."""
        self.pending = kind
        self.write(HEADER.pack(kind, len(body)) + body)
        result = self.read(self.await_result())
        self.pending = None
        return result

    def ask_json(self, kind: int, request: object) -> Any:
        return json.loads(self.ask(kind, json.dumps(request).encode()))

    def widen_pipes(self) -> int:
        """Make room for whole pieces, and return how many bytes can surely be sent without waiting for the child."""
        if sys.platform != "linux":
            return 0
        import fcntl
        try:
            for pipe in self.input, self.output:
                fcntl.fcntl(pipe, getattr(fcntl, "F_SETPIPE_SZ", 1031), PIPE_BYTES)
        except OSError:  # the user's pipes are at their limit
            return 0
        return PIPE_BYTES - 2 * mmap.PAGESIZE  # the first and the last page may be partly used

    def ask_into(self, kind: int, requests: Iterable[tuple[list[memoryview], list[memoryview]]], room: int) -> None:
        """Send each request's parts, and read its result into the bytes that come with it. Neither is copied.

        A request that fits in the room is sent before the last one's result is read, so that the child need not wait.
        A larger one could block, while the child is blocked on that result.
        """
        unread = None
        for parts, results in requests:
            length = sum(map(len, parts))
            if unread is not None and HEADER.size + length + len(parts) * mmap.PAGESIZE > room:
                self.read_into(unread)
                unread = None
            self.pending = kind
            self.write(HEADER.pack(kind, length) + parts[0])
            for part in parts[1:]:
                self.write(part)
            if unread is not None:
                try:
                    self.read_into(unread)
                finally:
                    self.pending = kind  # an error answers only the earlier request
            unread = results
        if unread is not None:
            self.read_into(unread)
        self.pending = None

    def read_into(self, results: list[memoryview]) -> None:
        if self.await_result() != sum(map(len, results)):
            raise RuntimeError(f"{self.program} sent a result of the wrong length")
        for rest in results:
            while rest:
                rest = rest[os.readv(self.output, [rest]) or self.died():]

    def await_result(self) -> int:
        """Handle the messages that come before a result, and return the length of the result."""
        while True:
            kind, length = HEADER.unpack(self.read(HEADER.size))
            if kind == RESULT:
                return int(length)
            body = self.read(length)
            if kind == WARNING:
                self.warnings.append(body.decode(errors="replace"))
            elif kind == PROGRESS:
                while self.warnings:  # the work is long, so they should not wait for its end
                    warn(self.warnings.pop(0))
                if self.progress is not None:
                    self.progress.update(*map(int, struct.unpack("2d", body)))
            else:
                self.pending = None
                raise (ValueError if kind == BAD_INPUT else RuntimeError)(body.decode(errors="replace"))

    def write(self, data: bytes | memoryview) -> None:
        try:
            written = os.write(self.input, data)
            while written < len(data):
                written += os.write(self.input, memoryview(data)[written:])
        except BrokenPipeError:
            self.died()

    def read(self, length: int) -> bytes:
        data = os.read(self.output, length)
        if len(data) == length:
            return data
        whole = bytearray(data)
        while len(whole) < length:
            whole += os.read(self.output, min(length - len(whole), PIPE_BYTES)) or self.died()
        return bytes(whole)

    def died(self) -> NoReturn:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(GRACE)
        self.errors.seek(0)
        self.last_words = (self.errors.read(2000) or b"").decode(errors="replace").strip()
        status = self.process.returncode
        how = f"was killed by signal {-status}" if status and status < 0 else f"ended with status {status}"
        raise ChildDied(f"the process that was computing ({self.program}) {how}; the next call starts another"
                        + (f". It said: {self.last_words}" if self.last_words else ""))

    def stop(self) -> None:
        try:
            if self.pending == RUN:
                self.process.terminate()
                with suppress(subprocess.TimeoutExpired):
                    self.process.wait(GRACE)
        finally:
            self.process.kill()
            self.process.wait()
            with _starting:
                self.close_files()
                _children.discard(self)

    def close_files(self) -> None:
        for file in self.process.stdin, self.process.stdout, self.errors:
            if file is not None:
                file.close()


_children: set[Child] = set()
_idle: list[Child] = []
# A fork waits for this, so that the new process knows every pipe that it has inherited.
_starting = threading.RLock()


def borrow(progress: Progress | None = None) -> Child:
    """Return a child for one `with` block."""
    while True:
        try:
            child = _idle.pop()
        except IndexError:
            break
        if child.process.poll() is None:
            child.progress = progress
            return child
        child.stop()
    child = Child()
    child.progress = progress
    return child


def forget_children() -> None:
    """After a fork, leave the children to the parent."""
    global _starting
    _starting = threading.RLock()
    for child in _children:
        child.close_files()
        child.process.returncode = 0  # so that Popen neither signals it nor waits for it
    _children.clear()
    _idle.clear()


@atexit.register
def stop_children() -> None:
    """End the idle children. One that works for a daemon thread ends when it sees that its parent has gone."""
    while _idle:
        _idle.pop().stop()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=lambda: _starting.acquire(), after_in_parent=lambda: _starting.release(),
                        after_in_child=forget_children)
