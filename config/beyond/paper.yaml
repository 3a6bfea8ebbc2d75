sweeps: {}
