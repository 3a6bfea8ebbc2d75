"""Vector code for this CPU, for the pairing engine and the belief decoders."""
