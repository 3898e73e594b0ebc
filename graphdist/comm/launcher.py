"""What the launcher says about this process. Reading it does not start MPI."""

import os

# Rank and size, as Hydra (MPICH, Intel MPI), Open MPI and srun pass them. SLURM_NTASKS is not
# here, because a serial run inside an allocation has it too.
_VARIABLES = (
    ("PMI_RANK", "PMI_SIZE"),
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)


def launched_as() -> tuple[int, int]:
    """The rank of this process and the number of processes; (0, 1) without a launcher."""
    for rank, size in _VARIABLES:
        if rank in os.environ and size in os.environ:
            return int(os.environ[rank]), int(os.environ[size])
    return 0, 1
