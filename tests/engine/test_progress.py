import logging
import types

import pytest

from graphdist.engine import progress
from tests.support.processes import WORLD


@pytest.fixture
def count(monkeypatch):
    """Counts from `done` to 100, a source a second."""
    clock = types.SimpleNamespace(now=0, monotonic=lambda: clock.now)
    monkeypatch.setattr(progress, "time", clock)
    monkeypatch.delenv(progress.TERMINAL_COLUMNS, raising=False)

    def run(done=0):
        with progress.Progress(WORLD, 100, "sources", done) as counter:
            for _ in range(done, 100):
                clock.now += 1
                counter.advance()

    return run


def test_a_log_gets_ever_rarer_lines_from_the_first_process(count, caplog):
    caplog.set_level(logging.INFO, "graphdist")
    count(done=30)
    lines = [f"{done} of 100 sources, 0:{left} left" for done, left in _LINES]
    assert caplog.messages == (lines if WORLD.first else [])


_LINES = [(40, "01:00"), (50, "00:50"), (70, "00:30")]


def test_a_terminal_gets_a_bar(count, caplog, capsys, monkeypatch):
    caplog.set_level(logging.INFO, "graphdist")
    monkeypatch.setenv(progress.TERMINAL_COLUMNS, "100")
    monkeypatch.setenv("TERM", "xterm")
    count()
    printed = capsys.readouterr()
    assert ("75 of 100 sources, 0:00:25 left" in printed.err) == WORLD.first
    assert (printed.out, caplog.messages) == ("", [])


def test_the_library_is_silent_unless_asked(count, caplog, capsys, monkeypatch):
    caplog.set_level(logging.WARNING, "graphdist")
    monkeypatch.setenv(progress.TERMINAL_COLUMNS, "100")
    count()
    assert capsys.readouterr() == ("", "")
