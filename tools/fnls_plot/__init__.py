"""Pictures of fnls output files. The command line of fnls-plot is the only stable interface."""
