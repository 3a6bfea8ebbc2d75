# A miniature of the target `beyond`. Its numbers mean little.
sweeps:
  all:
    decoder: [probe, multiscale, maximum-likelihood, bp-osd]
    sizes: 8
    p: 0.12
    budget: { max_shots: 500 }
  spanning: { noise: spanning, decoder: multiscale, sizes: 8, p: 0.05, budget: { max_shots: 500 } }

search: { decodes: { 16: 1e4 } }
lines: { sizes: { probe: 16, multiscale: 16 }, slopes: [0, 1, 1/0], thicknesses: [1, 2] }
splitting:
  8: { p: [0.15, 0.12, 0.03], chains: 200, moves: 20 }
planted: { p: [0.03, 0.001], shots: 50 }
