"""The distributed graph: its labels, layout and blocks, how it is built, and tables of results."""
