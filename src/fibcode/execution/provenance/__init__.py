"""Records of where each file came from."""
