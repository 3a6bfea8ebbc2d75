# The three open questions, in a few minutes on two cores. docs/paper-study.md describes every key.

# 1. Every decoder on the same errors. The probe decoder's points are mostly the replication's
# own, so no budget here asks more of it than the replication does.
sweeps:
  iid_8:
    decoder: [probe, multiscale, maximum-likelihood, bp-osd]
    sizes: 8
    p: [0.05, 0.10, 0.15, 0.20, 0.25]
    budget: &full { max_shots: 1e4 }
  iid_16:
    decoder: [probe, multiscale, maximum-likelihood]
    sizes: 16
    p: [0.15, 0.20, 0.25, 0.28, 0.32]
    budget: *full
  iid_32:
    decoder: &ours [probe, multiscale]
    sizes: 32
    p: [0.20, 0.25, 0.28, 0.30, 0.32, 0.35]
    budget: *full
  iid_64:
    decoder: *ours
    sizes: 64
    p: [0.25, 0.27, 0.30, 0.32, 0.34, 0.36]
    budget: *full
  spanning_small:
    noise: spanning
    decoder: *ours
    sizes: [8, 16]
    p: [0.05, 0.10, 0.14, 0.18]
    budget: *full
  spanning_large:
    noise: spanning
    decoder: *ours
    sizes: [32, 64]
    p: [0.10, 0.14, 0.18, 0.21, 0.25]
    budget: { failures: 200, max_shots: 2000 }

  # BP+OSD takes up to a third of a second for a shot at L = 64, so its budgets are small.
  peer_16: { decoder: bp-osd, sizes: 16, p: [0.15, 0.20, 0.25, 0.28, 0.32], budget: &few { failures: 50, max_shots: 2000 } }
  peer_32: { decoder: bp-osd, sizes: 32, p: [0.20, 0.25, 0.28, 0.32], budget: *few }
  peer_64: { decoder: bp-osd, sizes: 64, p: [0.25, 0.30, 0.32], budget: &fewer { failures: 10, max_shots: 50 } }
  peer_spanning_small: { noise: spanning, decoder: bp-osd, sizes: [8, 16], p: [0.05, 0.10, 0.14, 0.18], budget: *few }
  peer_spanning_large: { noise: spanning, decoder: bp-osd, sizes: [32, 64], p: [0.10, 0.14, 0.18], budget: *fewer }

# 3. The probe decoder's rarest failures.
search:
  decodes: { 16: 1e5, 32: 2e5, 64: 1e5, 128: 2e4 }

lines:
  sizes:
    probe: [16, 32, 64, 128]
    multiscale: [16, 32, 64, 128]
    maximum-likelihood: 16
    bp-osd: [16, 32, 64]
  positions: 2
  shape_positions: 128

splitting:
  8:
    p: [0.10, 0.05, 0.04, 0.03, 0.02, 0.01, 0.003, 0.001, 0.0003, 0.0001]
    chains: 1000
    moves: 40
  16:
    p: [0.15, 0.12, 0.10, 0.09, 0.08, 0.07, 0.06, 0.05, 0.04, 0.03, 0.025, 0.02, 0.015, 0.012]
    chains: 250
    moves: 160
  32:
    p: [0.20, 0.19, 0.18, 0.17, 0.16, 0.15, 0.14, 0.13, 0.12, 0.11, 0.10]
    chains: 40
    moves: 400

planted:
  p: [0.15, 0.10, 0.07, 0.05, 0.03, 0.02, 0.015, 0.012, 0.01, 0.003, 0.001, 0.0001]
  shots: 200
