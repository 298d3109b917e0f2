# One bad sample does not hold up the others, and the same command resumes after a kill.
keep-going: true
rerun-incomplete: true
show-failed-logs: true
