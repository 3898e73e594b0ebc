"""One graph format a module. Each has `read(attempt, source)`, which returns `Contents`."""
