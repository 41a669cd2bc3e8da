"""The strategies of `sample`. Each one's answer is a source of samples."""
