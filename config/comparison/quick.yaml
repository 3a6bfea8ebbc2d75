# The target `comparison`, in a minute or two on two cores. Each sweep is one job, and its
# decoders are compared with the first on the same errors. docs/paper-study.md describes the keys.

codes:
  fibonacci:
    sizes: [16, 32, 64]
    p: [0.1, 0.15, 0.2, 0.23, 0.26, 0.28, 0.3, 0.32]
    budget: { max_shots: 2000 }
  fibonacci_spanning:
    noise: spanning
    sizes: [16, 32, 64]
    p: [0.02, 0.06, 0.1, 0.13, 0.16, 0.18, 0.22]
    budget: { max_shots: 2000 }
  newman_moore:
    code: newman-moore
    sizes: [12, 24, 48]
    p: [0.2, 0.24, 0.27, 0.3, 0.33, 0.35, 0.37, 0.39, 0.41]
    budget: { max_shots: 1000 }
  newman_moore_spanning:
    code: newman-moore
    noise: spanning
    sizes: [12, 24, 48]
    p: [0.003, 0.01, 0.03, 0.06, 0.1, 0.14, 0.18, 0.22, 0.26]
    budget: { max_shots: 1000 }
  eight_vertex:
    code: eight-vertex
    noise: [iid, spanning]
    sizes: [16, 32, 64]
    p: [0.003, 0.01, 0.03, 0.06, 0.1, 0.13, 0.16, 0.19, 0.22, 0.25, 0.28]
    budget: { max_shots: 2000 }
  ising:
    code: ising
    decoder: [majority, toom]
    noise: [iid, spanning]
    sizes: [16, 32, 64]
    p: [0.01, 0.03, 0.1, 0.2, 0.3, 0.35, 0.4, 0.44, 0.47, 0.49]
    budget: { max_shots: 300 }

duplication:
  narrow: # the triangle of width 8 spans this regular lattice
    sizes: 8
    p: 0.12
    decoder:
      - duplication
      - { name: duplication, triangle: 4 }
      - { name: duplication, triangle: 16 }
      - { name: duplication, triangle: 32 }
    budget: { max_shots: 3000 }
  middling: # and that of width 16 spans these
    code: [{ name: irregular, height: 6 }, { name: irregular, height: 7 }]
    sizes: [10, 12]
    p: 0.2
    decoder:
      - duplication
      - { name: duplication, triangle: 4 }
      - { name: duplication, triangle: 8 }
      - { name: duplication, triangle: 32 }
    budget: { max_shots: 200 }

union_find:
  small:
    sizes: 8
    p: [0.04, 0.08, 0.12, 0.16, 0.2, 0.24]
    decoder: &against_matching [probe, { engine: union-find }]
    budget: { max_shots: 10_000 }
  middling:
    sizes: 16
    p: [0.14, 0.17, 0.2, 0.22, 0.24]
    decoder: *against_matching
    budget: { max_shots: 1000 }
  large:
    sizes: 32
    p: [0.23, 0.25, 0.27]
    decoder: *against_matching
    budget: { max_shots: 100 }

speed:
  engines:
    sizes: [8, 16, 32]
    p: [0.1, 0.15, 0.2]
    decoder: [probe, { engine: union-find }, { engine: pymatching }]
    budget: { max_shots: 40 }
  elimination: # so fast that small batches would time only their overhead
    decoder: probe
    sizes: [8, 16, 32]
    p: [0.1, 0.15, 0.2]
    budget: { max_shots: 30_000 }

sensitivity:
  small:
    sizes: 8
    p: 0.1
    decoder:
      - probe
      - &strings { four_defects: strings }
      - &uniform { weights: uniform }
      - &both { four_defects: strings, weights: uniform }
      - &eq5 { weights: eq5, engine: pymatching }
      - &either { engine: pymatching } # breaks ties either way, as weights=eq5 does
      - &flip { ties: flip }
      - &stall { stop: stall }
      - &h_first { preference: HVD }
      - &d_first { preference: DVH }
    budget: { max_shots: 10_000 }
  middling:
    sizes: 16
    p: 0.2
    decoder: [probe, *strings, *uniform, *both, *flip, *stall, *h_first, *d_first]
    budget: { max_shots: 20_000 }
  middling_pymatching:
    sizes: 16
    p: 0.2
    decoder: [probe, *eq5, *either]
    budget: { max_shots: 400 }
  spanning:
    noise: spanning
    sizes: [16, 32]
    p: 0.12
    decoder: [probe, *strings, *uniform, *both, *flip, *stall, *h_first, *d_first, { prior: flip_rate }]
    budget: { max_shots: 10_000 }
