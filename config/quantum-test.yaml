# A miniature of quantum.yaml. Its numbers mean little.
seed: 1
analysis: quantum
budget: { max_shots: 100 }

sweeps:
  depolarising: { code: cubic, noise: depolarising, decoder: { legs: 20 }, sizes: [4, 8], p: [0.11, 0.18], budget: { max_shots: 400 } }
  struck:
    code: [cubic, { name: two-polynomial, f: 1 + xy, g: 1 + yz }]
    noise: { name: circuit, p: 0.002, lines: p, strike: scrambled }
    sizes: 3
    p: 0.01
  control:
    code: toric-layers
    noise: { name: circuit, p: 0.002, lines: p, strike: scrambled }
    decoder: matching
    sizes: 3
    p: 0.01

experiments:
  quantum:
    orders: { size: 3, tries: 5, first: 2 }
    example: { size: 4 }
    weighed_shots: 50
    second_look: [depolarising]
