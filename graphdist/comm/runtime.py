"""Loading and starting MPI, and ending the whole job when one process fails."""

import contextlib
import functools
import logging
import math
import os
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import TracebackType
from typing import Any, NoReturn

import mpi4py

from graphdist.comm.launcher import launched_as, launcher_name, usable_cores
from graphdist.errors import InputError

# Half-written files, which a job that ends abruptly removes.
unfinished_files: set[Path] = set()

INSTALL_MPI = "install graphdist with the extra [mpich], or load your site's MPI module"
_PATIENCE_SECONDS = 2
_REPORTED = 32767  # The tag by which a process tells others that it has reported a failure.
_MOST_TOLD = 256
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# MPICH's shared-memory collectives wait without yielding. Where processes share a core, each
# then takes a whole time slice.
_SPINNING_COLLECTIVES = "MPIR_CVAR_DEVICE_COLLECTIVES"


def load_library(*, initialize: bool = True) -> Any:
    """mpi4py's `MPI` module, or None where there is no MPI library."""
    mpi4py.rc.thread_level = "funneled"
    _avoid_long_addresses()
    if not initialize:
        mpi4py.rc.initialize = False
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        return None
    return MPI


@functools.cache
def start() -> Any:
    """Start MPI and return mpi4py's `MPI` module, or None to run as one process without it."""
    mpi = load_library()
    launched = launched_as()[1]
    if mpi is None:
        if launched > 1:
            raise InputError(f"{launched} processes were started without MPI: {INSTALL_MPI}")
        logging.getLogger("graphdist").warning("no MPI library found: running as one process")
    elif mpi.COMM_WORLD.size > 1:
        sys.excepthook = functools.partial(_report_and_abort, sys.excepthook)
        limit_threads()
    elif launched > 1:
        raise InputError(
            f"the launcher started {launched} processes, but {mpi.get_vendor()[0]} sees each one "
            f"alone: use srun --mpi={srun_plugin(mpi)}, or the mpiexec of that library"
        )
    return mpi


def _avoid_long_addresses() -> None:
    """Under srun, have the MPICH of the wheel use libfabric and not UCX.

    With UCX it passes its address to SLURM in lines that now and then outgrow what SLURM's PMI
    reads at once, and the job then hangs as it starts.
    """
    if launcher_name() == "srun" and Path(sys.prefix, "lib", "mpich").is_dir():
        os.environ.setdefault("MPIR_CVAR_CH4_NETMOD", "ofi")


def limit_threads() -> None:
    """Give BLAS and OpenMP one thread, unless the user chose a number: processes fill the cores."""
    if any(os.environ.get(name) for name in _THREAD_VARIABLES):
        return
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))  # Libraries read these as they load.
    if "numpy" in sys.modules:
        import threadpoolctl

        threadpoolctl.threadpool_limits(1)


def abort(status: int) -> NoReturn:
    """End every process of the job now."""
    remove_unfinished_files()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    time.sleep(0.1)  # A launcher drops the output that it has not read when the abort comes.
    start().COMM_WORLD.Abort(status)
    os._exit(status)


def remove_unfinished_files() -> None:
    for path in list(unfinished_files):
        with contextlib.suppress(OSError):
            path.unlink()


def fail_together(message: str, status: int) -> NoReturn:
    """Exit after an error that every process should have, with its message printed once.

    If the others do not come to the same end in time, the job is ended from here.
    """
    say = functools.partial(print, message, file=sys.stderr, flush=True)
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not mpi.Is_initialized() or mpi.COMM_WORLD.size == 1:
        # Only the first process fails, lest the launcher end it before it has said why.
        if launched_as()[0] != 0:
            sys.exit(0)
        say()
        sys.exit(status)
    all_here, deadline = mpi.COMM_WORLD.Ibarrier(), time.monotonic() + _PATIENCE_SECONDS
    while not all_here.Test():
        if time.monotonic() > deadline:
            _fail_alone(say, status)
        time.sleep(0.002)
    if mpi.COMM_WORLD.rank == 0:
        say()
    mpi.COMM_WORLD.Barrier()
    sys.exit(status)


def _fail_alone(report: Callable[[], None], status: int) -> NoReturn:
    """End the job. Higher ranks wait longer, so that of several that fail only one reports."""
    world = start().COMM_WORLD
    try:
        time.sleep(_PATIENCE_SECONDS * math.log(1 + world.rank, 1 + world.size))
        if not any(world.Iprobe(tag=_REPORTED) for _ in range(100)):  # A probe may need several.
            report()
            for step in range(1, min(world.size, _MOST_TOLD)):  # An abort is slower to arrive.
                world.Isend(b"", (world.rank + step) % world.size, _REPORTED)
    finally:
        abort(status)


def _report_and_abort(
    report: Any, kind: type[BaseException], error: BaseException, traceback: TracebackType | None
) -> None:
    """An exception that nobody caught ends the job, as the others would wait for ever."""
    _fail_alone(functools.partial(report, kind, error, traceback), getattr(error, "exit_status", 1))


def is_open_mpi(mpi: Any) -> bool:
    """Whether a library is Open MPI. The others are kin of MPICH, and share its launcher."""
    return bool(mpi.get_vendor()[0] == "Open MPI")


def srun_plugin(mpi: Any) -> str:
    """The `--mpi` with which srun can start this library."""
    return "pmix" if is_open_mpi(mpi) else "pmi2"


def local_launch_command(processes: int) -> list[str]:
    """The command that starts `processes` on this machine with the MPI that mpi4py loads."""
    mpi = load_library(initialize=False)
    if mpi is None:
        raise InputError(f"-n {processes} needs an MPI library: {INSTALL_MPI}")
    open_mpi = is_open_mpi(mpi)
    # An MPI from a wheel lies beside the interpreter, and mpi4py prefers it to the system's.
    beside_python = str(Path(sys.executable).parent)
    own_name = "mpiexec.openmpi" if open_mpi else "mpiexec.hydra"
    for folders in (beside_python, None):
        for name in (own_name, "mpiexec"):
            if launcher := shutil.which(name, path=folders):
                options = ["--oversubscribe"] if open_mpi else _hydra_options(processes)
                return [launcher, *options, "-host", "localhost", "-n", str(processes)]
    raise InputError(f"-n {processes} needs mpiexec, which is not on the PATH: {INSTALL_MPI}")


def _hydra_options(processes: int) -> list[str]:
    options = ["-launcher", "fork"]
    if processes > len(usable_cores()) and _SPINNING_COLLECTIVES not in os.environ:
        options += ["-genv", _SPINNING_COLLECTIVES, "none"]
    return options
