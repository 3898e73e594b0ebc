"""`python -m tests 1 2 4 -- [pytest arguments]` runs the suite once for each process count."""

import subprocess
import sys

from graphdist.comm.runtime import local_launch_command

_FULL_COUNTS = (1, 2, 4, 6)
_NOTHING_SELECTED = 5


def main(words):
    cut = words.index("--") if "--" in words else len(words)
    ran = False
    for count in map(int, words[:cut]):
        print(f"== {count} process{'es' * (count > 1)}", flush=True)
        launcher = local_launch_command(count) if count > 1 else []
        options = ["-p", "no:cacheprovider"] if count > 1 else []
        options += [] if count in _FULL_COUNTS else ["-m", "any_count"]
        pytest = [sys.executable, "-m", "pytest", "-q", "--with-mpi", *options, *words[cut + 1 :]]
        status = subprocess.run([*launcher, *pytest], stdin=subprocess.DEVNULL).returncode
        if status not in (0, _NOTHING_SELECTED):
            return status
        ran |= status == 0
    return 0 if ran else _NOTHING_SELECTED


sys.exit(main(sys.argv[1:]))
