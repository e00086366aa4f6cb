"""Most cells take less time than Python and numba need to start, so workers run the short jobs.

Each is still a job of its own to Snakemake. Its process hands the command to a worker, and runs it
itself if no worker answers. A temporary folder, which only its owner may enter, holds their socket
and the list of the short jobs.
"""

import json
import os
import shutil
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

VARIABLE, SERVE = "BDC_WORKERS", "--serve-short-jobs"
MOST_WORKERS = 8
_started: list[object] = []  # a worker ends when its pipe is closed


def start(stamps: list[str], cores: int) -> None:
    """For the jobs with these stamps, which this process is going to start."""
    import tempfile
    from subprocess import DEVNULL, PIPE, Popen

    if _started or not stamps:
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        _started.append(folder := tempfile.TemporaryDirectory(prefix="bdc-"))
        Path(folder.name, "jobs").write_text(json.dumps(stamps))
        listener.bind(f"{folder.name}/socket")
        listener.listen(socket.SOMAXCONN)
        os.environ[VARIABLE] = folder.name
        fds = [listener.fileno()]
        command = [sys.executable, "-P", "-m", "bdc_capacity", SERVE, str(fds[0])]
        for _ in range(min(len(stamps), cores, MOST_WORKERS)):
            worker = Popen(command, stdin=PIPE, stdout=DEVNULL, stderr=DEVNULL, pass_fds=fds)
            _started.append(worker)


def hand_over(arguments: list[str]) -> int | None:
    """The exit status of a short job that a worker has run, or else None."""
    with suppress(KeyError, OSError), socket.socket(socket.AF_UNIX) as connection:
        folder = Path(os.environ[VARIABLE])
        if set(arguments) & set(json.loads((folder / "jobs").read_text())):
            connection.connect(str(folder / "socket"))
            socket.send_fds(connection, [b"\0"], [1, 2])
            connection.sendall(json.dumps([str(Path.cwd()), arguments]).encode() + b"\n")
            if status := connection.recv(1):
                return status[0]
    return None


def remove_folder() -> None:
    """For a workflow that ends without tidying up."""
    shutil.rmtree(os.environ.get(VARIABLE, ""), ignore_errors=True)


def _leave(*_: object) -> None:
    remove_folder()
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
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _leave)
    listener, idle = socket.socket(fileno=descriptor), os.open(os.devnull, os.O_WRONLY)
    # Standard input closes when the workflow ends, however it ends.
    threading.Thread(target=lambda: _leave(os.read(0, 1)), daemon=True).start()
    while True:
        with listener.accept()[0] as connection:
            _run(connection, main, idle)
