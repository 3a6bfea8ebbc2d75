# The target `comparison`, with the statistics to settle it: quick.yaml with more sizes and shots.

codes:
  fibonacci:
    sizes: [16, 32, 64]
    p: [0.1, 0.15, 0.18, 0.2, 0.22, 0.24, 0.26, 0.27, 0.28, 0.29, 0.3, 0.32]
    budget: { max_shots: 5000 }
  fibonacci_spanning:
    noise: spanning
    sizes: [16, 32, 64]
    p: [0.02, 0.06, 0.08, 0.1, 0.12, 0.14, 0.15, 0.16, 0.18, 0.2, 0.22]
    budget: { max_shots: 5000 }
  newman_moore:
    code: newman-moore
    sizes: [12, 24, 48, 96]
    p: [0.2, 0.24, 0.27, 0.3, 0.33, 0.35, 0.37, 0.38, 0.39, 0.4, 0.41, 0.42]
    budget: { max_shots: 2000 }
  newman_moore_spanning:
    code: newman-moore
    noise: spanning
    sizes: [12, 24, 48, 96]
    p: [0.003, 0.01, 0.03, 0.06, 0.1, 0.14, 0.18, 0.2, 0.22, 0.24, 0.26]
    budget: { max_shots: 2000 }
  eight_vertex:
    code: eight-vertex
    noise: [iid, spanning]
    sizes: [16, 32, 64]
    p: [0.002, 0.005, 0.01, 0.03, 0.06, 0.1, 0.13, 0.16, 0.19, 0.22, 0.24, 0.26, 0.28, 0.3]
    budget: { max_shots: 8000 }
  ising:
    code: ising
    decoder: [majority, toom]
    noise: [iid, spanning]
    sizes: [16, 32, 64]
    p: [0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.35, 0.4, 0.44, 0.47, 0.49]
    budget: { max_shots: 3000 }

duplication:
  narrow: # the triangle of width 8 spans this regular lattice
    sizes: 8
    p: 0.12
    decoder:
      - duplication
      - &of_4 { name: duplication, triangle: 4 }
      - { name: duplication, triangle: 16 }
      - &of_32 { name: duplication, triangle: 32 }
      - &of_64 { name: duplication, triangle: 64 }
    budget: { max_shots: 8000 }
  regular: # and that of width 16 spans the rest
    sizes: 16
    p: 0.2
    decoder: &up_to_64 [duplication, *of_4, &of_8 { name: duplication, triangle: 8 }, *of_32, *of_64]
    budget: { max_shots: 1000 }
  even:
    code: { name: irregular, height: 6 }
    sizes: [10, 12]
    p: 0.2
    decoder: *up_to_64
    budget: { max_shots: 2000 }
  odd:
    code: { name: irregular, height: 7 }
    sizes: [10, 12]
    p: 0.2
    decoder: [duplication, *of_4, *of_8, *of_32]
    budget: { max_shots: 2000 }

union_find:
  small:
    sizes: 8
    p: [0.04, 0.08, 0.12, 0.16, 0.18, 0.2, 0.24]
    decoder: &against_matching [probe, { engine: union-find }]
    budget: { max_shots: 40_000 }
  middling:
    sizes: 16
    p: [0.12, 0.14, 0.17, 0.2, 0.22, 0.24]
    decoder: *against_matching
    budget: { max_shots: 7000 }
  large:
    sizes: 32
    p: [0.22, 0.24, 0.255, 0.27]
    decoder: *against_matching
    budget: { max_shots: 800 }

speed:
  engines:
    sizes: [8, 16, 32]
    p: &timed [0.1, 0.15, 0.2]
    decoder: &engines [probe, { engine: union-find }, { engine: pymatching }]
    budget: { max_shots: 100 }
  engines_large:
    sizes: 64
    p: *timed
    decoder: *engines
    budget: { max_shots: 10 }
  elimination: # so fast that small batches would time only their overhead
    decoder: probe
    sizes: [8, 16, 32, 64]
    p: *timed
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
    budget: { max_shots: 100_000 }
  middling:
    sizes: 16
    p: 0.2
    decoder: &fast [probe, *strings, *uniform, *both, *flip, *stall, *h_first, *d_first]
    budget: { max_shots: 100_000 }
  middling_pymatching:
    sizes: 16
    p: 0.2
    decoder: [probe, *eq5, *either]
    budget: { max_shots: 5000 }
  large:
    sizes: 32
    p: 0.25
    decoder: *fast
    budget: { max_shots: 30_000 }
  large_pymatching: # as far as Eq. 5 to the letter can run: a shot takes a third of a second
    sizes: 32
    p: 0.25
    decoder: [probe, *eq5]
    budget: { max_shots: 1000 }
  largest:
    sizes: 64
    p: 0.275
    decoder: *fast
    budget: { max_shots: 10_000 }
  largest_mild:
    sizes: 64
    p: 0.25
    decoder: [probe, *strings, *uniform, *both]
    budget: { max_shots: 100_000 }
  spanning:
    noise: spanning
    sizes: [16, 32]
    p: 0.12
    decoder: [probe, *strings, *uniform, *both, *flip, *stall, *h_first, *d_first, { prior: flip_rate }]
    budget: { max_shots: 40_000 }
