"""What the launcher says about this process, and what it allows. Reading it does not start MPI."""

import math
import os
import sys

# What `-n` tells the processes that it starts. A launcher gives them pipes for their output.
LAUNCHER_PID = "_GRAPHDIST_LAUNCHER_PID"
TERMINAL_COLUMNS = "_GRAPHDIST_TERMINAL_COLUMNS"  # The width of a terminal behind stderr.

# Rank and size, as each launcher passes them. SLURM_NTASKS is not here, because a serial run inside
# an allocation has it too. srun comes last, because mpiexec may use it to reach the nodes.
_VARIABLES = {
    "mpiexec (Hydra)": ("PMI_RANK", "PMI_SIZE"),
    "mpiexec (Open MPI)": ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    "srun": ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
}


def _launcher() -> str | None:
    return next((n for n, names in _VARIABLES.items() if set(names) <= os.environ.keys()), None)


def launched_as() -> tuple[int, int]:
    """The rank of this process and the number of processes; (0, 1) without a launcher."""
    if (launcher := _launcher()) is None:
        return 0, 1
    rank, size = _VARIABLES[launcher]
    return int(os.environ[rank]), int(os.environ[size])


def launcher_name() -> str | None:
    """What started this process, if a launcher did."""
    by_pmi2 = "PMI_JOBID" in os.environ and "SLURM_STEP_ID" in os.environ  # It speaks as Hydra.
    return "srun" if by_pmi2 else _launcher()


def usable_cores() -> set[int]:
    """The cores that this process may run on."""
    return os.sched_getaffinity(0) if sys.platform == "linux" else set(range(os.cpu_count() or 1))


def memory_allowed() -> float:
    """The bytes that SLURM lets the job take on this node, which may have far more free."""
    node, core, cores = (
        int(text) if (text := os.environ.get(f"SLURM_{name}", "")).isdigit() else 0
        for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE")
    )
    return (node or core * cores) * 2**20 or math.inf
