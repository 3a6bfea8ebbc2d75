"""Tables and lattices in, figures out, all in one look."""
