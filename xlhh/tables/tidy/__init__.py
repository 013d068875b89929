"""The second half of reading: from labelled cells to axes on which nothing is counted twice."""
