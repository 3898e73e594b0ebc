"""Starting MPI: a launcher that does not match, threads, and an exception on some processes."""

import json

import pytest

from graphdist.comm import launcher
from graphdist.comm.runtime import local_launch_command
from tests.support.jobs import Job
from tests.support.processes import run_python

pytestmark = pytest.mark.serial

START = "from graphdist.comm.grid import make_grid; world = make_grid().world"
SRUN = {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_NTASKS": "4"}


@pytest.mark.parametrize("failing", [[2], [1, 2], [0, 1, 2]], ids=["one", "some", "all"])
def test_an_exception_ends_the_job_with_one_message(failing):
    program = f"""{START}
world.barrier()
print("started", flush=True)
if world.rank in {failing}:
    raise ZeroDivisionError("a fault")
world.barrier()
"""
    with Job(3, "-c", program) as job:
        job.reach("started")
        assert job.end() != 0
        assert job.printed.count("ZeroDivisionError: a fault") == 1


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, (0, 1)),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "8"}, (0, 1)),  # A batch script's own shell.
        (SRUN | {"SLURM_PROCID": "3"}, (3, 4)),
        (SRUN | {"PMI_RANK": "5", "PMI_SIZE": "8"}, (5, 8)),
        (SRUN | {"OMPI_COMM_WORLD_RANK": "6", "OMPI_COMM_WORLD_SIZE": "8"}, (6, 8)),
    ],
)
def test_what_the_launcher_says(variables, expected, monkeypatch):
    monkeypatch.setattr("os.environ", variables)
    assert launcher.launched_as() == expected


@pytest.mark.parametrize(
    ("variables", "mebibytes"),
    [
        ({}, float("inf")),
        ({"SLURM_MEM_PER_NODE": "0"}, float("inf")),
        ({"SLURM_MEM_PER_NODE": "2048"}, 2048),
        ({"SLURM_MEM_PER_CPU": "100", "SLURM_CPUS_ON_NODE": "8"}, 800),
    ],
)
def test_the_memory_that_slurm_allows(variables, mebibytes, monkeypatch):
    monkeypatch.setattr("os.environ", variables)
    assert launcher.memory_allowed() == mebibytes * 2**20


def test_tasks_that_mpi_sees_alone_are_refused():
    done = run_python("-c", START, env=SRUN)
    assert done.returncode != 0
    assert "the launcher started 4 processes" in done.stderr
    assert "srun --mpi=pmi" in done.stderr


@pytest.mark.parametrize(("chosen", "threads"), [("", 1), ("2", 2)])
def test_a_library_user_gets_one_blas_thread_unless_they_chose(chosen, threads):
    if len(launcher.usable_cores()) < 2:
        pytest.skip("with one core there is one thread anyway")
    program = f"""import numpy, json, threadpoolctl
{START}
import scipy.linalg
if world.first:
    print(json.dumps([pool["num_threads"] for pool in threadpoolctl.threadpool_info()]))
"""
    env = {"OMP_NUM_THREADS": "", "OPENBLAS_NUM_THREADS": chosen}
    env["OMPI_MCA_hwloc_base_binding_policy"] = "none"
    done = run_python("-c", program, launcher=local_launch_command(2), env=env)
    assert set(json.loads(done.stdout)) == {threads}
