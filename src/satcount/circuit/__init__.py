"""A compiled d-DNNF and its queries."""
