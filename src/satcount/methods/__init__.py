"""The counting methods, one a file. `registry` lists them."""
