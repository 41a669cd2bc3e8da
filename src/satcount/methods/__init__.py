"""The algorithms of the papers, a file each."""
