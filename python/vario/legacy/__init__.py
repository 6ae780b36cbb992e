"""The parameter and output files of GSLIB and CCG programs. A parameter file becomes a config, and runs as one."""
