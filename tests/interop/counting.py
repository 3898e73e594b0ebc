"""A pytest plugin for NetworkX's own tests, which counts the calls that the backend answers.

With fallback on, those tests would pass even if none did.
"""

import collections
import functools
import json
import os
import random
from pathlib import Path

import numpy as np

from graphdist.interop.backend import FUNCTIONS, dispatch

ANSWERED = collections.Counter()


def pytest_configure(config):
    for names in FUNCTIONS.values():
        for name in names:
            setattr(dispatch, name, _counted(name, getattr(dispatch, name)))


def pytest_runtest_setup():
    """Some of those tests draw their graphs without a seed."""
    random.seed(0)
    np.random.seed(0)


def pytest_unconfigure(config):
    Path(os.environ["CALL_COUNTS"]).write_text(json.dumps(ANSWERED))


def _counted(name, function):
    @functools.wraps(function)
    def call(*arguments, **keywords):
        answer = function(*arguments, **keywords)
        ANSWERED[name] += 1
        return answer

    return call
