"""Starts short jobs by forking a process that has loaded the libraries already.

To import NumPy, Numba, pandas and Matplotlib takes longer than most jobs do. So a run on one Linux
machine keeps a server, and a job's command hands its streams, folder and environment to a fork
of that. The fork ends when the command does, and the server when the run does.
"""

import gc
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from select import select
from tempfile import TemporaryDirectory
from typing import NoReturn

ADDRESS = "FIBCODE_JOB_SERVER"
"""The environment variable that holds the server's socket."""

FEW = 4
"""For no more jobs than this, the server would cost more than it saves."""

_LIBRARIES = (
    *(
        f"fibcode.execution.steps.{name}"
        for name in ("simulate", "tabulate", "figures", "findings")
    ),
    *("fibcode.sampling.sampler", "fibcode.decoders.probe", "fibcode.study.experiment"),
    *("matplotlib.backends.backend_agg", "matplotlib.backends.backend_pdf", "fontTools.subset"),
    "scipy.stats",
)

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMEXPR")}
"""As Snakemake sets them for a job with one core. A process with threads must not fork."""


@contextmanager
def serving() -> Iterator[None]:
    """Keep a server for the commands that this process starts. Only its user can reach it."""
    # A socket's path may have only about 100 bytes, which rules out a cluster's TMPDIR.
    with TemporaryDirectory(dir="/tmp") as folder, socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address := str(Path(folder, "jobs")))
        listener.listen(socket.SOMAXCONN)
        with subprocess.Popen(
            [sys.executable, "-m", "fibcode.execution.steps", str(listener.fileno())],
            stdin=subprocess.PIPE,
            pass_fds=[listener.fileno()],
            env=os.environ | _ONE_THREAD,
        ):
            listener.close()
            os.environ[ADDRESS] = address
            try:
                yield
            finally:
                del os.environ[ADDRESS]


def hand_over(log: str) -> str | int:
    """Have the server run this command's job. Returns what to exit with."""
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(os.environ[ADDRESS])
        socket.send_fds(server, [b" "], [0, 1, 2])
        server.sendall(f"{json.dumps([log, str(Path.cwd()), dict(os.environ)])}\n".encode())
        answer = server.makefile("rb").read()
    return json.loads(answer) if answer else f"fibcode: the job was killed; its log is {log}"


def serve(descriptor: int, run: Callable[[int, str], str | int]) -> NoReturn:
    """Fork `run(1, log)` for each command that connects to the socket."""
    _load_libraries()
    listener = socket.socket(fileno=descriptor)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # which leaves no zombies
    while listener in select([listener, sys.stdin], [], [])[0]:
        command, _ = listener.accept()
        if os.fork() == 0:
            listener.close()
            _run_for(command, run)
        command.close()
    os._exit(0)


def _run_for(command: socket.socket, run: Callable[[int, str], str | int]) -> NoReturn:
    def end_with_command() -> None:
        command.recv(1)
        os._exit(1)

    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        for number, stream in enumerate(socket.recv_fds(command, 1, 3)[1]):
            os.dup2(stream, number)
        log, folder, environment = json.loads(command.makefile("rb").readline())
        os.chdir(folder)
        os.environ.update(environment)
        threading.Thread(target=end_with_command, daemon=True).start()
        outcome = run(1, log)
        sys.stdout.flush()
        command.sendall(json.dumps(outcome).encode())
    finally:
        os._exit(0)


def _load_libraries() -> None:
    gc.disable()
    for name in _LIBRARIES:
        import_module(name)
    import_module("numba.core.registry").cpu_target.target_context.refresh()
    gc.freeze()
    gc.enable()
