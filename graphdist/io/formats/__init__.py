"""One graph format a module. Each has `read(session, source)`, which returns `Contents`."""
