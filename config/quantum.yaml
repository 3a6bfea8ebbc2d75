# The quantum memory. `make STUDY=quantum` runs it.
# The order of the gates and every decoder's settings were chosen on other seeds.
seed: 26
analysis: quantum

sweeps:
  # ---- Circuit noise, for L rounds
  circuit:
    code: cubic
    noise: [circuit, { name: circuit, basis: x }]
    decoder: &hot { legs: 20, spread: 0.6, solutions: 1 } # heavy checks want a hotter memory
    sizes: [4, 8]
    p: [0.0055, 0.0064, 0.0067, 0.0069, 0.0071]
    budget: &small { failures: 60, max_shots: 500 }
  circuit_16: { code: cubic, noise: circuit, decoder: *hot, sizes: 16, p: [0.0055, 0.0067], budget: &hundred { max_shots: 100 } }
  circuit_below: { code: cubic, noise: circuit, decoder: *hot, sizes: 16, p: 0.0064, budget: { max_shots: 700 } }
  circuit_below_8: { code: cubic, noise: circuit, decoder: *hot, sizes: 8, p: 0.0064, budget: { max_shots: 3000 } }
  circuit_above: { code: cubic, noise: circuit, decoder: *hot, sizes: 16, p: [0.0069, 0.0071], budget: &thirty { max_shots: 30 } }
  hasty: { code: cubic, noise: circuit, decoder: &hasty { <<: *hot, legs: 5 }, sizes: 8, p: [0.0063, 0.0066], budget: &some { failures: 100, max_shots: 1000 } }
  hasty_16: { code: cubic, noise: circuit, decoder: *hasty, sizes: 16, p: 0.0063, budget: *hundred }
  hasty_below: { code: cubic, noise: circuit, decoder: *hasty, sizes: 16, p: 0.006, budget: { max_shots: 500 } }
  hasty_below_8: { code: cubic, noise: circuit, decoder: *hasty, sizes: 8, p: 0.006, budget: { max_shots: 4000 } }
  hasty_above: { code: cubic, noise: circuit, decoder: *hasty, sizes: 16, p: 0.0066, budget: *thirty }
  brisk: { code: cubic, noise: circuit, decoder: &brisk { <<: *hot, legs: 10 }, sizes: 8, p: [0.0065, 0.0068], budget: *some }
  brisk_16: { code: cubic, noise: circuit, decoder: *brisk, sizes: 16, p: 0.0065, budget: *hundred }
  brisk_above: { code: cubic, noise: circuit, decoder: *brisk, sizes: 16, p: 0.0068, budget: *thirty }

  # ---- Strikes in that circuit. The sweep's rate is theirs.
  flipped:
    code: cubic
    noise: &flipped { name: circuit, p: 0.002, lines: p }
    decoder: *hot
    sizes: [4, 8]
    p: [0.03, 0.05, 0.06, 0.07, 0.08]
    budget: *small
  flipped_16: { code: cubic, noise: *flipped, decoder: *hot, sizes: 16, p: [0.05, 0.06], budget: *hundred }
  flipped_rare: { code: cubic, noise: *flipped, decoder: *hot, sizes: 16, p: 0.03, budget: { max_shots: 400 } }
  flipped_above: { code: cubic, noise: *flipped, decoder: *hot, sizes: 16, p: [0.07, 0.08], budget: *thirty }
  scrambled:
    code: cubic
    noise: &scrambled { <<: *flipped, strike: scrambled }
    decoder: *hot
    sizes: [4, 8]
    p: [0.04, 0.055, 0.07, 0.085]
    budget: *small
  scrambled_16: { code: cubic, noise: *scrambled, decoder: *hot, sizes: 16, p: [0.04, 0.055], budget: *hundred }
  scrambled_above: { code: cubic, noise: *scrambled, decoder: *hot, sizes: 16, p: [0.07, 0.085], budget: &twenty { max_shots: 20 } }
  tracks:
    code: cubic
    noise: &tracks { name: circuit, p: 0.002, tracks: p }
    decoder: *hot
    sizes: [4, 8]
    p: [0.02, 0.028, 0.036, 0.044]
    budget: *small
  tracks_16: { code: cubic, noise: *tracks, decoder: *hot, sizes: 16, p: 0.02, budget: *hundred }
  tracks_below: { code: cubic, noise: *tracks, decoder: *hot, sizes: 16, p: 0.028, budget: { max_shots: 300 } }
  tracks_below_8: { code: cubic, noise: *tracks, decoder: *hot, sizes: 8, p: 0.028, budget: { max_shots: 2000 } }
  tracks_above: { code: cubic, noise: *tracks, decoder: *hot, sizes: 16, p: [0.036, 0.044], budget: *twenty }

  # ---- What the middle size gains from an effort that the largest could not be given
  circuit_patient: { code: cubic, noise: circuit, decoder: &longer { <<: *hot, legs: 100 }, sizes: 8, p: 0.0067, budget: &check { max_shots: 300 } }
  scrambled_patient: { code: cubic, noise: *scrambled, decoder: *longer, sizes: 8, p: 0.055, budget: *check }
  tracks_patient: { code: cubic, noise: *tracks, decoder: *longer, sizes: 8, p: 0.028, budget: *check }

  # ---- The fair control: L toric codes, tilted against the struck axes, under the same decoder.
  # Its rates are the cubic code's.
  tilted_flipped: { code: &tilted { name: two-polynomial, f: 1 + xy, g: 1 + yz }, noise: &plain_flipped { <<: *flipped, order: plain }, decoder: *hot, sizes: [4, 8], p: [0.01, 0.03, 0.05, 0.06], budget: *some }
  tilted_flipped_16: { code: *tilted, noise: *plain_flipped, decoder: *hot, sizes: 16, p: [0.05, 0.06], budget: *hundred }
  tilted_flipped_rare: { code: *tilted, noise: *plain_flipped, decoder: *hot, sizes: 16, p: 0.03, budget: { max_shots: 400 } }
  tilted_scrambled: { code: *tilted, noise: &plain_scrambled { <<: *scrambled, order: plain }, decoder: *hot, sizes: [4, 8], p: [0.01, 0.04, 0.055, 0.07], budget: *some }
  tilted_scrambled_16: { code: *tilted, noise: *plain_scrambled, decoder: *hot, sizes: 16, p: [0.04, 0.055], budget: *hundred }
  tilted_scrambled_above: { code: *tilted, noise: *plain_scrambled, decoder: *hot, sizes: 16, p: 0.07, budget: *twenty }
  tilted_tracks: { code: *tilted, noise: &plain_tracks { <<: *tracks, order: plain }, decoder: *hot, sizes: [4, 8], p: [0.001, 0.01, 0.02, 0.028], budget: *some }
  tilted_tracks_16: { code: *tilted, noise: *plain_tracks, decoder: *hot, sizes: 16, p: [0.01, 0.02], budget: *hundred }
  tilted_tracks_rare: { code: *tilted, noise: *plain_tracks, decoder: *hot, sizes: 16, p: 0.001, budget: { max_shots: 1000 } }
  tilted_tracks_above: { code: *tilted, noise: *plain_tracks, decoder: *hot, sizes: 16, p: 0.028, budget: *thirty }

  # ---- The same codes along the axes, and the cubic code at their rates
  toric:
    code: toric-layers
    noise: circuit
    decoder: matching
    sizes: [4, 8]
    p: [0.003, 0.0055, 0.0064, 0.0067, 0.0071]
    budget: &control { failures: 100, max_shots: 3000 }
  toric_16: { code: toric-layers, noise: circuit, decoder: matching, sizes: 16, p: [0.0055, 0.0064, 0.0067, 0.0071], budget: &few { failures: 40, max_shots: 200 } }
  toric_struck:
    code: toric-layers
    noise: &strikes [*flipped, *scrambled, *tracks]
    decoder: matching
    sizes: [4, 8]
    p: [1e-5, 1e-4, 1e-3, 0.01]
    budget: *control
  toric_struck_16: { code: toric-layers, noise: *strikes, decoder: matching, sizes: 16, p: 1e-4, budget: *few }
  quiet: { code: cubic, noise: circuit, decoder: *hot, sizes: 4, p: 0.003, budget: &long { failures: 100, max_shots: 1e4 } }
  seldom: { code: cubic, noise: *strikes, decoder: *hot, sizes: 4, p: [1e-5, 1e-4, 1e-3, 0.01], budget: *long }
  seldom_8: { code: cubic, noise: *strikes, decoder: *hot, sizes: 8, p: [1e-3, 0.01], budget: *some }

  # ---- Strikes with perfect checks
  perfect_flipped: { code: cubic, noise: { name: iid, p: 0.01, lines: p }, sizes: &three [4, 8, 16], p: [0.02, 0.04, 0.06, 0.08, 0.1], budget: *some }
  perfect_scrambled: { code: cubic, noise: { name: iid, p: 0.01, lines: p, strike: scrambled }, sizes: *three, p: [0.05, 0.07, 0.09, 0.1, 0.11, 0.12], budget: *some }
  perfect_tracks: { code: cubic, noise: { name: iid, p: 0.01, tracks: p }, sizes: *three, p: [0.02, 0.04, 0.06, 0.08], budget: *some }

  # ---- Noisy checks, with no circuit
  noisy_checks: { code: cubic, noise: depolarising, rounds: L, decoder: &warm { legs: 50, spread: 0.55 }, sizes: [4, 8], p: [0.069, 0.072, 0.073, 0.075], budget: { failures: 100, max_shots: 3000 } }
  noisy_checks_16: { code: cubic, noise: depolarising, rounds: L, decoder: *warm, sizes: 16, p: [0.072, 0.075], budget: { failures: 30, max_shots: 400 } }
  noisy_checks_near: { code: cubic, noise: depolarising, rounds: L, decoder: *warm, sizes: 16, p: 0.073, budget: *hundred }

  # ---- Depolarising noise, with perfect checks, at three efforts
  depolarising_25: { code: cubic, noise: depolarising, decoder: { legs: 25 }, sizes: &two [16, 32], p: [0.153, 0.157, 0.161], budget: &effort { failures: 50, max_shots: 100 } }
  depolarising_100: { code: cubic, noise: depolarising, sizes: *two, p: [0.161, 0.164, 0.167], budget: *effort }
  depolarising_400: { code: cubic, noise: depolarising, decoder: &patient { legs: 400 }, sizes: [8, 16], p: [0.162, 0.166, 0.168, 0.17], budget: &plenty { failures: 150, max_shots: 400 } }
  depolarising_400_32: { code: cubic, noise: depolarising, decoder: *patient, sizes: 32, p: [0.162, 0.166, 0.168], budget: &sixty { max_shots: 60 } }
  depolarising_above: { code: cubic, noise: depolarising, decoder: *patient, sizes: 32, p: 0.17, budget: { max_shots: 40 } }

  # ---- Bit flips, at four
  flips_25: { code: cubic, decoder: { legs: 25 }, sizes: *two, p: [0.086, 0.089, 0.092, 0.095], budget: *plenty }
  flips_100: { code: cubic, sizes: *two, p: [0.093, 0.095, 0.097], budget: &less { failures: 100, max_shots: 200 } }
  flips_400: { code: cubic, decoder: *patient, sizes: *two, p: [0.096, 0.099], budget: *effort }
  flips_1600: { code: cubic, decoder: &dogged { legs: 1600 }, sizes: 16, p: &highest [0.098, 0.1], budget: *less }
  flips_1600_32: { code: cubic, decoder: *dogged, sizes: 32, p: *highest, budget: *sixty }
  flips_above: { code: cubic, decoder: *dogged, sizes: 16, p: 0.102, budget: { max_shots: 600 } }
  flips_above_32: { code: cubic, decoder: *dogged, sizes: 32, p: 0.102, budget: { max_shots: 200 } }

  # ---- The race. Under bit flips every decoder has the same graph.
  race_ours: { code: cubic, decoder: [{ legs: 25 }, { legs: 100 }, *patient], sizes: [4, 8], p: &race [0.065, 0.075, 0.085, 0.095, 0.105], budget: *plenty }
  race_ours_16: { code: cubic, decoder: [{ legs: 25 }, { legs: 100 }, *patient], sizes: 16, p: [0.075, 0.085, 0.095, 0.105], budget: *less }
  race:
    code: cubic
    optional: true # relay-bp has a wheel for few systems
    decoder: # the best of 28 settings, and of eight
      - &relay { name: relay, scaling: 0.8, memory: 0.1, spread: 0.15, sweeps: 300, legs: 2 }
      - { <<: *relay, legs: 20 }
      - { name: bp-osd, scaling: 0.75, sweeps: 200, order: 7 }
    sizes: [4, 8]
    p: *race
    budget: &rivals { failures: 150, max_shots: 300 }
  race_16: { code: cubic, optional: true, decoder: *relay, sizes: 16, p: [0.065, 0.075, 0.085], budget: *less }

  # ---- One of Yoshida's fractal spin liquids (arXiv:1302.6248)
  liquid:
    code: &liquid { name: two-polynomial, f: 1 + y + xy + x^2 y, g: 1 + z + xz + x^3 z }
    noise: depolarising
    sizes: [8, 16]
    p: [0.13, 0.14, 0.15, 0.16]
    budget: *plenty
  liquid_flipped: { code: *liquid, noise: { name: depolarising, p: 0.01, lines: p }, decoder: { legs: 25 }, sizes: *three, p: [0.02, 0.04, 0.06, 0.08], budget: *some }
  liquid_scrambled: { code: *liquid, noise: { name: depolarising, p: 0.01, lines: p, strike: scrambled }, decoder: { legs: 25 }, sizes: *three, p: [0.06, 0.08, 0.1, 0.12], budget: *some }

experiments:
  quantum:
    orders: { tries: 200 }
    weighed_shots: 100
    second_look: # given more shots, or a new rate, after a first look on the same seed
      [
        circuit_below, circuit_below_8, hasty_16, hasty_below, hasty_below_8, tracks_below, tracks_below_8,
        noisy_checks, noisy_checks_16, noisy_checks_near, depolarising_400, depolarising_400_32,
        flips_1600, flips_1600_32, flips_above, flips_above_32,
      ]
