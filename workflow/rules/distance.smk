# The distance.
