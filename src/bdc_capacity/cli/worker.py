"""Runs the short jobs of a workflow one after another, so that Python and numba start only once.

`pipeline.workers` starts it, with the listening socket, and hands it the jobs.
"""

import json
import os
import shutil
import signal
import socket
import sys
import threading
from pathlib import Path

from bdc_capacity.cli import main


def _end_with_parent(folder: Path) -> None:
    """Standard input closes when the workflow ends, however it ends."""
    os.read(0, 1)
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _run(connection: socket.socket, idle: int) -> None:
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


def serve(descriptor: int) -> None:
    """Any surprise ends the worker. The job's own process then runs the job again."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    listener, idle = socket.socket(fileno=descriptor), os.open(os.devnull, os.O_WRONLY)
    folder = Path(listener.getsockname()).parent
    threading.Thread(target=_end_with_parent, args=(folder,), daemon=True).start()
    while True:
        with listener.accept()[0] as connection:
            _run(connection, idle)


if __name__ == "__main__":
    serve(int(sys.argv[1]))
