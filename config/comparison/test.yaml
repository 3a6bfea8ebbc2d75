# A miniature of quick.yaml, with a sweep for each topic. Its numbers mean little.

codes:
  ising:
    code: ising
    decoder: [majority, toom]
    noise: [iid, spanning]
    sizes: [4, 8]
    p: [0.2, 0.35]
    budget: { max_shots: 1000 }
  others:
    code: [newman-moore, eight-vertex]
    noise: [iid, spanning]
    sizes: [6, 12]
    p: [0.02, 0.1, 0.2]
    budget: { max_shots: 500 }

duplication:
  small:
    code: irregular
    sizes: 6
    p: 0.15
    decoder: [duplication, { name: duplication, triangle: 4 }, { name: duplication, triangle: 16 }]
    budget: { max_shots: 200 }

union_find:
  small:
    sizes: 8
    p: [0.1, 0.25]
    decoder: [probe, { engine: union-find }]
    budget: { max_shots: 500 }

speed:
  small:
    sizes: 8
    p: [0.1, 0.2]
    decoder: [probe, { engine: union-find }, { engine: pymatching }]
    budget: { max_shots: 50 }

sensitivity:
  small:
    noise: spanning
    sizes: 8
    p: 0.05
    decoder:
      - probe
      - { four_defects: strings }
      - { weights: uniform }
      - { weights: eq5, engine: pymatching }
      - { ties: flip }
      - { stop: stall }
      - { preference: HVD }
      - { prior: flip_rate }
    budget: { max_shots: 500 }
