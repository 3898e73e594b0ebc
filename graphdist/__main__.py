"""`python -m graphdist` is the command line."""

from graphdist.cli import main

main()
