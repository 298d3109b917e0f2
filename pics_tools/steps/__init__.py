"""One module or package a step of the analysis."""
