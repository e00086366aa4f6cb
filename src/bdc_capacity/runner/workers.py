"""Most cells take less time than Python and numba need to start, so workers run the short jobs.

Each is still a job of its own to Snakemake. Its process hands the command to a worker, and runs it
itself if no worker answers. Their socket is no file, so nothing is left however they end, and each
side talks only to its own user.
"""

import json
import os
import signal
import socket
import struct
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

VARIABLE, FLAG, SERVE = "BDC_WORKERS", "--short", "--serve-short-jobs"
MOST_WORKERS = 8
_started: list[object] = []  # a worker ends when its pipe is closed


def start(count: int) -> None:
    """For the jobs that this process starts from now on."""
    import subprocess

    if _started or not count:
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        name = f"bdc-{os.urandom(8).hex()}"
        listener.bind(f"\0{name}")
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, "-P", "-m", "bdc_capacity", SERVE, str(listener.fileno())]
        for _ in range(min(count, MOST_WORKERS)):
            worker = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
            )
            _started.append(worker)
        os.environ[VARIABLE] = name


def _is_own_user(connection: socket.socket) -> bool:
    peer = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    return bool(struct.unpack("iII", peer)[1] == os.geteuid())


def hand_over(arguments: list[str]) -> int | None:
    """The exit status of a short job that a worker has run, or else None."""
    if FLAG in arguments and VARIABLE in os.environ:
        with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
            connection.connect(f"\0{os.environ[VARIABLE]}")
            if _is_own_user(connection):
                socket.send_fds(connection, [b"\0"], [1, 2])
                connection.sendall(json.dumps([str(Path.cwd()), arguments]).encode() + b"\n")
                if status := connection.recv(1):
                    return status[0]
    return None


def _end_with_parent() -> None:
    """Standard input closes when the workflow ends, however it ends."""
    os.read(0, 1)
    os._exit(0)


def _run(connection: socket.socket, main: Callable[[list[str]], int], idle: int) -> None:
    _, descriptors, _, _ = socket.recv_fds(connection, 1, 2)
    with connection.makefile("rb") as lines:
        folder, arguments = json.loads(lines.readline())
    for target, descriptor in enumerate(descriptors, 1):
        os.dup2(descriptor, target)
        os.close(descriptor)
    os.chdir(folder)
    status = main(arguments)
    for stream in (sys.stdout, sys.stderr):
        stream.flush()
        os.dup2(idle, stream.fileno())
    connection.sendall(bytes([status]))


def serve(descriptor: int, main: Callable[[list[str]], int]) -> NoReturn:
    """Be a worker. Any surprise ends it, and the job's own process then runs the job again."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    listener, idle = socket.socket(fileno=descriptor), os.open(os.devnull, os.O_WRONLY)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    while True:
        with listener.accept()[0] as connection:
            if _is_own_user(connection):
                _run(connection, main, idle)
