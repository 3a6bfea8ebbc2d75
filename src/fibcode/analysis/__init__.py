"""Tables in, tables out: counts give fits, and both give a verdict on each claim of the paper."""
