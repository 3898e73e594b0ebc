"""Running a job: starting its processes, and ending them all with one message and one status."""

import logging
import os
import sys

from graphdist.cli.declaring import Job
from graphdist.comm.launcher import launched_as
from graphdist.errors import GraphdistError, InputError

_STARTED_BY_US = "GRAPHDIST_STARTED"
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def run(job: Job) -> None:
    # BLAS reads these when it loads, so NumPy must not be imported before this line.
    if not any(name in os.environ for name in _THREAD_VARIABLES):
        os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    _show_notes()
    from graphdist.comm import runtime

    try:
        if job.processes not in (None, launched_as()[1]):
            _launch(job.processes)
        job.work()
    except GraphdistError as error:
        runtime.fail_together(f"graphdist: error: {error}", error.exit_status)


def _launch(processes: int) -> None:
    """Become the launcher of `processes` copies of this command."""
    from graphdist.comm.runtime import local_launch_command

    if (running := launched_as()[1]) > 1 or _STARTED_BY_US in os.environ:
        raise InputError(f"-n {processes} was given, but the launcher started {running}: drop -n")
    words = [*local_launch_command(processes), sys.executable, "-m", "graphdist", *sys.argv[1:]]
    os.execve(words[0], words, os.environ | {_STARTED_BY_US: "1"})


def _show_notes() -> None:
    handler = logging.StreamHandler() if launched_as()[0] == 0 else logging.NullHandler()
    handler.setFormatter(logging.Formatter("graphdist: %(message)s"))
    logger = logging.getLogger("graphdist")
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
