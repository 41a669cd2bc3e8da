"""The strategies of `sample`, a file each. What each finds is a source of samples."""
