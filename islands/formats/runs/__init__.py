"""The files of a run or a sweep."""
