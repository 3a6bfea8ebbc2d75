"""One module or folder for each question. Each declares its `EXPERIMENT`."""
