"""Tables and figures for the reproduction and the benchmark, and their places in the manual."""
