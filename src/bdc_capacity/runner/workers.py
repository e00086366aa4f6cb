"""Most cells take less time than Python and numba need to start, so workers run the short jobs.

Each is still a job of its own to Snakemake. Its process hands the command to a worker, over a
socket in a folder that only this user can open, and runs it itself if no worker answers.
"""

import json
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path

VARIABLE, FLAG = "BDC_WORKERS", "--short"
MOST_WORKERS = 8
_started: list[object] = []  # a worker ends when its pipe is closed


def start(cores: int) -> None:
    """For the jobs that this process starts from now on."""
    import subprocess
    import tempfile

    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = f"{tempfile.mkdtemp(prefix='bdc-')}/jobs"
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        command = [sys.executable, "-P", "-m", "bdc_capacity.cli.worker", str(listener.fileno())]
        for _ in range(min(cores, MOST_WORKERS)):
            worker = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[listener.fileno()],
            )
            _started.append(worker)
        os.environ[VARIABLE] = address


def hand_over(arguments: list[str]) -> int | None:
    """The exit status of a short job that a worker has run, or else None."""
    if FLAG in arguments and VARIABLE in os.environ:
        with suppress(OSError), socket.socket(socket.AF_UNIX) as connection:
            connection.connect(os.environ[VARIABLE])
            socket.send_fds(connection, [b"\0"], [1, 2])
            connection.sendall(json.dumps([str(Path.cwd()), arguments]).encode() + b"\n")
            if status := connection.recv(1):
                return status[0]
    return None
