"""One algorithm a file. `graphdist.<name>` is the function `<name>` of the module `<name>`."""
