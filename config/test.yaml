# A miniature that exercises every rule in seconds. Its numbers mean little.
seed: 1
budget: { max_shots: 2000 }

sweeps:
  bit_flips:
    sizes: [8, 16]
    p: [0.12, 0.15, 0.25, 0.30]
  spanning:
    noise: spanning
    sizes: [8, 16]
    p: [0.10, 0.19]

fits: { lowest: 2, min_failures: 5, resamples: 20 }

comparison: comparison/test.yaml
beyond: beyond/test.yaml

experiments:
  readings:
    sweeps:
      other: { decoder: { stop: stall }, sizes: [8, 16], p: [0.12, 0.15, 0.25, 0.30] }
  noisy_checks:
    sweeps:
      torus: { decoder: belief, rounds: L, noise: [iid, spanning], sizes: 4, p: 0.05, budget: { max_shots: 100 } }
  ising_memory: { sizes: [4, 8], p: 0.05, broken: 0.05, rounds: 10, shots: 50 }
