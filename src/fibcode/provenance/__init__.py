"""Records of where each file came from, and the audit that checks them."""
