"""Other kinds of model as formulas, a file each."""
