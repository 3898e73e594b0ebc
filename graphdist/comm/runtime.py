"""Loading and starting MPI, and ending the whole job when one process fails."""

import functools
import logging
import os
import shutil
import sys
import time
from pathlib import Path
from types import TracebackType
from typing import Any, NoReturn

import mpi4py

from graphdist.comm.launcher import launched_as
from graphdist.errors import GraphdistError, InputError

_INSTALL_MPI = "install graphdist with the extra [mpich], or load your site's MPI module"
_PATIENCE_SECONDS = 5
# MPICH's shared-memory collectives wait without yielding. Where processes share a core, each
# then takes a whole time slice.
_SPINNING_COLLECTIVES = "MPIR_CVAR_DEVICE_COLLECTIVES"


def _load_library() -> Any:
    """mpi4py's `MPI` module, or None where there is no MPI library."""
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        return None
    return MPI


@functools.cache
def start() -> Any:
    """Start MPI and return mpi4py's `MPI` module, or None to run as one process without it."""
    mpi4py.rc.thread_level = "funneled"
    mpi = _load_library()
    launched = launched_as()[1]
    if mpi is None:
        if launched > 1:
            raise InputError(f"{launched} processes were started without MPI: {_INSTALL_MPI}")
        logging.getLogger("graphdist").warning("no MPI library found: running as one process")
    elif mpi.COMM_WORLD.size > 1:
        sys.excepthook = functools.partial(_report_and_abort, sys.excepthook)
    elif launched > 1:
        raise InputError(
            f"the launcher started {launched} processes, but {mpi.get_vendor()[0]} sees each one "
            "alone: use the mpiexec of that library, or srun --mpi=pmi2 (MPICH) or --mpi=pmix "
            "(Open MPI)"
        )
    return mpi


def abort(status: int) -> NoReturn:
    """End every process of the job now."""
    sys.stdout.flush()
    sys.stderr.flush()
    start().COMM_WORLD.Abort(status)
    os._exit(status)


def fail_together(message: str, status: int) -> NoReturn:
    """Exit after an error that every process should have, with its message printed once.

    If the others do not come to the same end in time, the job is ended from here.
    """
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not mpi.Is_initialized() or mpi.COMM_WORLD.size == 1:
        # Only the first process fails, lest the launcher end it before it has said why.
        if launched_as()[0] != 0:
            sys.exit(0)
        print(message, file=sys.stderr)
        sys.exit(status)
    first = mpi.COMM_WORLD.rank == 0
    if first:
        print(message, file=sys.stderr, flush=True)
    all_here, deadline = mpi.COMM_WORLD.Ibarrier(), time.monotonic() + _PATIENCE_SECONDS
    while not all_here.Test():
        if time.monotonic() > deadline:
            if not first:
                print(message, file=sys.stderr)
            abort(status)
        time.sleep(0.002)
    sys.exit(status)


def _report_and_abort(
    report: Any, kind: type[BaseException], error: BaseException, traceback: TracebackType | None
) -> None:
    """An exception that nobody caught ends the job, as the others would wait for ever."""
    shared = isinstance(error, GraphdistError)
    if shared and start().COMM_WORLD.rank != 0:
        time.sleep(2)  # The first process has the same error: let it be the one to report.
    report(kind, error, traceback)
    abort(getattr(error, "exit_status", 1))


def local_launch_command(processes: int) -> list[str]:
    """The command that starts `processes` on this machine with the MPI that mpi4py loads."""
    mpi4py.rc.initialize = False
    mpi = _load_library()
    if mpi is None:
        raise InputError(f"-n {processes} needs an MPI library: {_INSTALL_MPI}")
    open_mpi = mpi.get_vendor()[0] == "Open MPI"
    # An MPI from a wheel lies beside the interpreter, and mpi4py prefers it to the system's.
    beside_python = str(Path(sys.executable).parent)
    own_name = "mpiexec.openmpi" if open_mpi else "mpiexec.hydra"
    for folders in (beside_python, None):
        for name in (own_name, "mpiexec"):
            if launcher := shutil.which(name, path=folders):
                options = ["--oversubscribe"] if open_mpi else _hydra_options(processes)
                return [launcher, *options, "-host", "localhost", "-n", str(processes)]
    raise InputError(f"-n {processes} needs mpiexec, which is not on the PATH: {_INSTALL_MPI}")


def _hydra_options(processes: int) -> list[str]:
    options = ["-launcher", "fork"]
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    if processes > cores and _SPINNING_COLLECTIVES not in os.environ:
        options += ["-genv", _SPINNING_COLLECTIVES, "none"]
    return options
