"""Jobs that a test starts, watches and disturbs. For tests marked `serial`."""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time

import psutil

from graphdist.comm.runtime import local_launch_command
from tests.support.data import ROOT

SECONDS_TO_END = 10


def wait_until(condition, seconds=150, pause=0.005):
    """The limit leaves time to compile kernels, and only stops a test that would hang."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"nothing happened for {seconds} s"
        time.sleep(pause)
    return value


def saves_of(path):
    """A function that tells whether `path` has been replaced since now."""

    def stamp():
        with contextlib.suppress(FileNotFoundError):
            status = path.stat()
            return status.st_mtime_ns, status.st_ino  # The clock of a disk may be coarse.

    before = stamp()
    return lambda: stamp() != before


def workers_among(pids):
    """The processes that compute, by id. A launcher's own may come and go."""
    workers = []
    for pid in sorted(pids):
        with contextlib.suppress(psutil.NoSuchProcess):
            if (process := psutil.Process(pid)).cmdline()[:1] == [sys.executable]:
                workers.append(process)
    return workers


class Job:
    """Python on some processes, as a context that leaves none of them behind."""

    def __init__(self, processes, *words, env=None, within=()):
        launcher = local_launch_command(processes) if processes > 1 else []
        self._log = tempfile.NamedTemporaryFile("a+")  # noqa: SIM115
        self.launcher = psutil.Popen(
            [*map(str, within), *launcher, sys.executable, *map(str, words)],
            stdin=subprocess.DEVNULL,
            stdout=self._log,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}),
            # A suite that runs in the background would pass on that Ctrl-C is ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self._family = [self.launcher]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self._living():
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()
        self.launcher.wait()
        self._log.close()

    @property
    def printed(self):
        with open(self._log.name) as log:
            return log.read()

    def reach(self, condition):
        """Wait for a condition, or for a text to be printed, while the job runs."""

        def reached():
            ended = self.launcher.poll() is not None
            found = condition() if callable(condition) else condition in self.printed
            assert found or not ended, f"the job ended first:\n{self.printed}"
            return found

        wait_until(reached)
        self._living()

    def workers(self):
        return workers_among(process.pid for process in self._living())

    def end(self, seconds=SECONDS_TO_END):
        """The exit status. Every process must be gone in time."""
        wait_until(lambda: self.launcher.poll() is not None and not self._living(), seconds)
        return self.launcher.returncode

    def _living(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            self._family += set(self.launcher.children(recursive=True)) - set(self._family)
        return list(filter(_is_alive, self._family))


def _is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
