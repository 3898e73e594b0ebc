"""The methods of `apsp`, and its result."""
