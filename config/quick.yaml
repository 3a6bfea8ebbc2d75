# The default study: the paper's four sizes and both noise models, in a few minutes on two cores.
# docs/studies.md describes every key.
seed: 1

budget: { max_shots: 5000 }
fits: { resamples: 300 }

sweeps:
  # Appendix B fits each size's lowest error rates, so each size goes as low as its budget can see.
  low_8:
    sizes: 8
    p: [0.01, 0.015, 0.02, 0.025, 0.03, 0.04]
    budget: { failures: 300, max_shots: 1e7 }
  low_16:
    sizes: 16
    p: [0.08, 0.09, 0.10, 0.11, 0.12]
    budget: { failures: 200, max_shots: 4e6 }
  low_32:
    sizes: 32
    p: [0.18, 0.19, 0.20, 0.21, 0.22]
    budget: { failures: 100, max_shots: 7e5 }
  low_64:
    sizes: 64
    p: [0.245, 0.25, 0.255, 0.26, 0.265]
    budget: { failures: 100, max_shots: 1e5 }
  curves:
    sizes: [8, 16, 32, 64]
    p: [0.10, 0.15, 0.20, 0.22, 0.25, 0.27]
  threshold_iid:
    sizes: [8, 16, 32, 64]
    p: [0.28, 0.29, 0.295, 0.30, 0.305, 0.31, 0.32]
  spanning:
    noise: spanning
    sizes: [8, 16, 32, 64]
    p: [0.05, 0.10, 0.14, 0.16, 0.17, 0.18, 0.19, 0.20, 0.21]

comparison: comparison/quick.yaml
beyond: beyond/quick.yaml

experiments:
  readings: # two of the paper study's, and only where the two largest sizes cross
    sweeps:
      threshold_iid:
        decoder: &two [{ four_defects: strings }, { weights: uniform }]
        sizes: [32, 64]
        p: [0.30, 0.31, 0.32, 0.33]
      threshold_spanning: { decoder: *two, noise: spanning, sizes: [32, 64], p: [0.18, 0.19, 0.20, 0.21] }
  noisy_checks:
    sweeps:
      torus:
        decoder: belief
        rounds: L
        noise: [iid, spanning]
        sizes: [8, 16]
        p: [0.05, 0.07, 0.09]
        budget: { max_shots: 300 }
  ising_memory: { sizes: [8, 16], p: [0.02, 0.04, 0.06] }
  newman_moore:
    sweeps:
      both:
        code: newman-moore
        decoder: multiscale
        noise: [iid, spanning]
        sizes: [12, 24]
        p: [0.15, 0.25, 0.35]
        budget: { max_shots: 500 }
  cubic:
    sweeps:
      flips: { code: cubic, decoder: belief, sizes: [5, 8, 9, 16], p: [0.07, 0.085], budget: &few { max_shots: 100 } }
      lines:
        code: [cubic, toric-layers]
        decoder: belief
        noise: spanning
        sizes: [8, 16]
        p: [0.02, 0.05]
        budget: *few
