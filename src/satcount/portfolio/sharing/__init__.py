"""One exact search on many threads or workers, in a form that a checkpoint can hold."""
