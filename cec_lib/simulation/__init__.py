"""Running policies: one run, many runs, their results, the plain engine and the workers."""
