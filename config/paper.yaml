# The paper's statistics: 10^4 to 10^7 shots a point, and 10^4 failures a point for Fig. 13.
# The paper does not list its error rates, so the grids are our own.
seed: 1

budget: { min_shots: 1e4, failures: 1e4, max_shots: 1e7 }

sweeps:
  # Each size goes down to about where 10^7 shots give the paper's 25 failures.
  low_8:
    sizes: 8
    p: [0.007, 0.008, 0.01, 0.012, 0.015, 0.02, 0.03, 0.04, 0.05, 0.07]
  low_16:
    sizes: 16
    p: [0.065, 0.07, 0.08, 0.09, 0.10, 0.11, 0.12]
  low_32:
    sizes: 32
    p: [0.16, 0.17, 0.18, 0.19]
    budget: { min_shots: 1e4, failures: 400, max_shots: 1e7 }
  low_64:
    sizes: 64
    p: [0.225, 0.23, 0.235, 0.24, 0.245]
    budget: { min_shots: 1e4, failures: 100, max_shots: 1e7 }

  # Fig. 12 counts iterations, so it has points where failures are too rare to see.
  iterations:
    sizes: [8, 16, 32, 64]
    p: [0.05, 0.10, 0.15, 0.20, 0.21, 0.22, 0.23, 0.24]
    budget: { max_shots: 1e4 }
  heralded_small:
    sizes: [8, 16]
    p: [0.10, 0.15]
  heralded_middle:
    sizes: [8, 16, 32]
    p: [0.20, 0.21, 0.22, 0.23, 0.24]
  heralded:
    sizes: [8, 16, 32, 64]
    p: [0.25, 0.26, 0.27]

  threshold_iid:
    sizes: [8, 16, 32, 64]
    p: &near_iid [0.28, 0.285, 0.29, 0.295, 0.30, 0.305, 0.31, 0.315, 0.32]
    budget: { max_shots: 1e5 }
  threshold_spanning:
    noise: spanning
    sizes: [8, 16, 32, 64]
    p: &near_spanning
      [0.16, 0.165, 0.17, 0.175, 0.18, 0.185, 0.19, 0.195, 0.20, 0.205, 0.21, 0.215, 0.22]
    budget: { max_shots: 1e5 }
  spanning:
    noise: spanning
    sizes: [8, 16, 32, 64]
    p: [0.05, 0.08, 0.10, 0.12, 0.14, 0.15]
    budget: { min_shots: 1e4, failures: 100, max_shots: 1e6 }

  # A size that the paper could not reach. It stays out of the fits compared with the paper's.
  low_128:
    sizes: 128
    p: [0.265, 0.27, 0.275]
    budget: { min_shots: 1e4, failures: 50, max_shots: 2.5e6 }
  threshold_iid_128:
    sizes: 128
    p: *near_iid
    budget: { max_shots: 3e4 }
  threshold_spanning_128:
    noise: spanning
    sizes: 128
    p: *near_spanning
    budget: { max_shots: 2e4 }

fits: { sizes: [8, 16, 32, 64] }

comparison: comparison/paper.yaml
beyond: beyond/paper.yaml

experiments:
  readings: # the replication's own grids, thinned, and with fewer shots
    sweeps:
      low_8:
        decoder: &readings
          - { four_defects: strings }
          - { weights: uniform }
          - { four_defects: strings, weights: uniform }
          - { ties: flip }
          - { weights: uniform, ties: flip }
          - { preference: HVD }
          - { preference: DVH }
          - { stop: stall }
        sizes: 8
        p: [0.007, 0.008, 0.01, 0.012, 0.015, 0.02, 0.03, 0.04]
        budget: &deep { min_shots: 1e4, failures: 200, max_shots: 1e7 }
      low_16: { decoder: *readings, sizes: 16, p: [0.065, 0.07, 0.08, 0.09, 0.10, 0.11], budget: *deep }
      low_32: { decoder: *readings, sizes: 32, p: [0.16, 0.17, 0.18, 0.19, 0.20, 0.21], budget: *deep }
      low_64:
        decoder: *readings
        sizes: 64
        p: [0.23, 0.235, 0.24, 0.245, 0.25, 0.255]
        budget: { min_shots: 1e4, failures: 60, max_shots: 3e6 }
      curves:
        decoder: *readings
        sizes: &sizes [8, 16, 32, 64]
        p: [0.10, 0.20, 0.22, 0.24, 0.25, 0.26, 0.28]
        budget: &some { failures: 200, min_shots: 1e4, max_shots: 1e5 }
      threshold_iid:
        decoder: *readings
        sizes: *sizes
        p: [0.29, 0.295, 0.30, 0.305, 0.31, 0.315, 0.32, 0.325, 0.33]
        budget: &many { max_shots: 5e4 }
      threshold_spanning:
        decoder: *readings
        noise: spanning
        sizes: *sizes
        p: [0.10, 0.14, 0.17, 0.175, 0.18, 0.185, 0.19, 0.195, 0.20, 0.205, 0.21]
        budget: *many
      prior: # under bit flips these two are no new readings
        decoder: [{ prior: flip_rate }, { four_defects: strings, prior: flip_rate }]
        noise: spanning
        sizes: *sizes
        p: [0.10, 0.12, 0.14, 0.15, 0.155, 0.16, 0.165, 0.17, 0.175, 0.18, 0.185, 0.19, 0.20]
        budget: *many
      # Eq. 5 to the letter is thousands of times slower, so it has only the two smallest sizes.
      eq5_low_8:
        decoder: &letter
          - { weights: eq5, engine: pymatching }
          - { four_defects: strings, weights: eq5, engine: pymatching }
        sizes: 8
        p: [0.015, 0.02, 0.03, 0.04, 0.05]
        budget: { failures: 100, max_shots: 4e6 }
      eq5_low_16:
        decoder: *letter
        sizes: 16
        p: [0.10, 0.11, 0.12, 0.15, 0.20]
        budget: { failures: 50, max_shots: 1e5 }
      eq5_iid: { decoder: *letter, sizes: [8, 16], p: [0.24, 0.26, 0.28], budget: &slow { max_shots: 4000 } }
      eq5_spanning: { decoder: *letter, noise: spanning, sizes: [8, 16], p: [0.12, 0.14, 0.16, 0.18], budget: *slow }

  noisy_checks:
    sweeps:
      flips:
        decoder: belief
        rounds: L
        sizes: [8, 16, 32]
        p: [0.07, 0.08, 0.085, 0.088, 0.091, 0.094]
        budget: { failures: 60, max_shots: 2000 }
      lines:
        decoder: belief
        noise: spanning
        rounds: L
        sizes: [8, 16, 32]
        p: [0.05, 0.06, 0.07, 0.08, 0.085, 0.09]
        budget: { failures: 60, max_shots: 500 }
      cat_3:
        code: { name: polynomial, check: 1 + x + x^2 + xy, height: 3, open: y }
        decoder: &thorough { name: belief, solutions: 20 }
        rounds: 7
        sizes: 10
        p: [0.003323, 0.004486, 0.006057, 0.008178, 0.01104, 0.01491, 0.02013, 0.02717, 0.03669, 0.04953, 0.06687, 0.09029, 0.1219, 0.1646, 0.2222, 0.3]
        budget: &cats { failures: 200, max_shots: 2e6 }
      cat_4:
        code: { name: polynomial, check: 1 + x + x^2 + xy, height: 4, open: y }
        decoder: *thorough
        rounds: 12
        sizes: 10
        p: [0.01491, 0.02013, 0.02717, 0.03669, 0.04953, 0.06687, 0.09029, 0.1219, 0.1646, 0.2222, 0.3]
        budget: *cats
      cat_5:
        code: { name: polynomial, check: 1 + x + x^2 + xy, height: 5, open: y }
        decoder: *thorough
        rounds: 15
        sizes: 10
        p: [0.02013, 0.02717, 0.03669, 0.04953, 0.06687, 0.09029, 0.1219, 0.1646, 0.2222, 0.3]
        budget: *cats
    # The T-shaped codes of Ruiz and others (arXiv:2401.09541, Fig. S2a), from the data in their
    # repository DiegoRuiz-Git/LDPCat. These are all their rates at which our budget of shots would
    # see ten failures.
    ldpc_cat:
      - { height: 3, p: 0.003323, rate: 5.31e-6 }
      - { height: 3, p: 0.004486, rate: 1.13e-5 }
      - { height: 3, p: 0.006057, rate: 3.44e-5 }
      - { height: 3, p: 0.008178, rate: 1.17e-4 }
      - { height: 3, p: 0.01104, rate: 2.87e-4 }
      - { height: 3, p: 0.01491, rate: 9.70e-4 }
      - { height: 3, p: 0.02013, rate: 3.73e-3 }
      - { height: 3, p: 0.02717, rate: 1.17e-2 }
      - { height: 3, p: 0.03669, rate: 4.65e-2 }
      - { height: 3, p: 0.04953, rate: 0.149 }
      - { height: 3, p: 0.06687, rate: 0.425 }
      - { height: 3, p: 0.09029, rate: 0.808 }
      - { height: 3, p: 0.1219, rate: 0.976 }
      - { height: 3, p: 0.1646, rate: 0.998 }
      - { height: 3, p: 0.2222, rate: 0.999 }
      - { height: 3, p: 0.3, rate: 0.999 }
      - { height: 4, p: 0.01491, rate: 1.92e-5 }
      - { height: 4, p: 0.02013, rate: 1.40e-4 }
      - { height: 4, p: 0.02717, rate: 8.13e-4 }
      - { height: 4, p: 0.03669, rate: 7.09e-3 }
      - { height: 4, p: 0.04953, rate: 6.18e-2 }
      - { height: 4, p: 0.06687, rate: 0.37 }
      - { height: 4, p: 0.09029, rate: 0.886 }
      - { height: 4, p: 0.1219, rate: 0.999 }
      - { height: 4, p: 0.1646, rate: 0.999 }
      - { height: 4, p: 0.2222, rate: 0.999 }
      - { height: 4, p: 0.3, rate: 0.998 }
      - { height: 5, p: 0.02013, rate: 6.38e-6 }
      - { height: 5, p: 0.02717, rate: 7.34e-5 }
      - { height: 5, p: 0.03669, rate: 1.16e-3 }
      - { height: 5, p: 0.04953, rate: 1.83e-2 }
      - { height: 5, p: 0.06687, rate: 0.262 }
      - { height: 5, p: 0.09029, rate: 0.896 }
      - { height: 5, p: 0.1219, rate: 0.999 }
      - { height: 5, p: 0.1646, rate: 0.999 }
      - { height: 5, p: 0.2222, rate: 0.999 }
      - { height: 5, p: 0.3, rate: 0.999 }

  ising_memory:
    sizes: [8, 16, 32]
    p: [0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08]
    rounds: 300
    shots: 400

  newman_moore:
    sweeps:
      flips:
        code: newman-moore
        decoder: multiscale
        sizes: &thirds [12, 24, 48, 96]
        p: [0.25, 0.3, 0.34, 0.38, 0.41, 0.44]
        budget: &newman { failures: 100, max_shots: 1000 }
      lines:
        code: newman-moore
        decoder: multiscale
        noise: spanning
        sizes: *thirds
        p: [0.15, 0.2, 0.24, 0.28, 0.32, 0.36]
        budget: *newman

  cubic:
    sweeps:
      flips: # at odd sizes, as published thresholds are. quantum.yaml has the even ones
        code: cubic
        decoder: { name: belief, legs: 400 }
        sizes: [9, 13, 17]
        p: [0.075, 0.08, 0.083, 0.086, 0.089, 0.092, 0.095, 0.097, 0.099, 0.101]
        budget: &small { failures: 150, max_shots: 2000 }
      lines:
        code: cubic
        decoder: belief
        noise: spanning
        sizes: [8, 16]
        p: [0.005, 0.02, 0.04, 0.05, 0.06, 0.065, 0.07, 0.075, 0.08]
        budget: *small
      lines_32:
        code: cubic
        decoder: belief
        noise: spanning
        sizes: 32
        p: [0.06, 0.065, 0.07, 0.0725, 0.075, 0.08]
        budget: { failures: 60, max_shots: 1000 }
      control:
        code: toric-layers
        decoder: belief
        noise: spanning
        sizes: [8, 16]
        p: [0.0005, 0.002, 0.005, 0.02]
        budget: { max_shots: 200 }
      tilted:
        code: { name: two-polynomial, f: 1 + xy, g: 1 + yz }
        decoder: belief
        noise: spanning
        sizes: [8, 16]
        p: [0.005, 0.02, 0.04, 0.05, 0.06]
        budget: *small
      rival_flips:
        code: cubic
        decoder: &rival { name: bp-osd, scaling: 0.75, sweeps: 1000 } # the best of eight, on another seed
        sizes: 9
        p: [0.075, 0.08, 0.083, 0.086, 0.089, 0.092]
        budget: &rivals { failures: 40, max_shots: 200 }
      rival_lines:
        code: cubic
        decoder: *rival
        noise: spanning
        sizes: 8
        p: [0.005, 0.02, 0.04]
        budget: *rivals
    shapes: { sizes: [8, 16], counts: [1, 4, 16], shots: 64 }
