"""Each module here is a suite: a list `CASES` of what to time."""

import importlib
import pkgutil

from bench.cases import Case


def names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(__path__)]


def cases_of(suite: str) -> list[Case]:
    return list(importlib.import_module(f"{__name__}.{suite}").CASES)
