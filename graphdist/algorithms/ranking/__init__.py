"""The parts of PageRank, and what it shares with the other rankings."""
