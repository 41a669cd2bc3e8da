"""Other counters' Python interfaces on top of satcount, so that their users change one import."""
