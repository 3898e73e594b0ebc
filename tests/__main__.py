"""`python -m tests 1 2 4 -- [pytest arguments]` runs the suite once for each process count."""

import os
import subprocess
import sys
import tempfile

from graphdist.comm.runtime import local_launch_command

_FULL_COUNTS = (1, 2, 4, 6)
_NOTHING_SELECTED = 5
_CLUSTER = "tests/test_cluster.py"


def main(words):
    cut = words.index("--") if "--" in words else len(words)
    ran, arguments = False, words[cut + 1 :]
    for count in map(int, words[:cut]):
        print(f"== {count} process{'es' * (count > 1)}", flush=True)
        whole_serial_pass = count == 1 and not arguments
        status = _beside_the_cluster() if whole_serial_pass else _start(count, *arguments).wait()
        if status not in (0, _NOTHING_SELECTED):
            return status
        ran |= status == 0
    return 0 if ran else _NOTHING_SELECTED


def _start(count, *arguments, log=None):
    launcher = local_launch_command(count) if count > 1 else []
    options = ["-p", "no:cacheprovider"] if count > 1 else []
    options += [] if count in _FULL_COUNTS else ["-m", "any_count"]
    command = [*launcher, sys.executable, "-m", "pytest", "-q", "--with-mpi", *options, *arguments]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)


def _beside_the_cluster():
    """The one-process pass. The tests that submit jobs mostly wait, so they run beside the rest."""
    with tempfile.TemporaryFile("a+", errors="replace") as log:
        cluster, others = _start(1, _CLUSTER, log=log), _start(1, f"--ignore={_CLUSTER}")
        statuses = others.wait(), cluster.wait()
        log.seek(0)
        print(log.read(), end="", flush=True)
    return statuses[0] or statuses[1]


with tempfile.TemporaryDirectory() as oracles:
    os.environ["GRAPHDIST_TEST_ORACLES"] = oracles
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Hundreds of processes import the same code.
    sys.exit(main(sys.argv[1:]))
