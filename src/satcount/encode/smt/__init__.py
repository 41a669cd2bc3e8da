"""Terms over Booleans, bit-vectors and bounded integers, from SMT-LIB files and from Z3."""
