"""Graphs and results on their way in and out: files, arrays and generators."""
