# The values printed in Nixon and Brown, arXiv:2002.11738. They reach only the claims, the text
# and the grey lines in figures. Keep each one's digits as printed: they set its rounding.

# Sections I to III
dimension: 1.69
special_edges: 2

# The ansatz: Section IV-A and Appendix B
gamma: 1.47
delta: 1.25
alpha: 0.18
beta: 0.59
A: 0.17
log_alpha: -1.74
log_A: -1.79

# The bit-flip threshold: Eq. 12 and the text after it
threshold_iid: 0.304
mu_iid: 1.7
B0_iid: -1.3e-2
B1_iid: 2.5e-3
B2_iid: -6.4e-5

# The spanning threshold: Eq. 13 and the caption of Fig. 11, which has more digits than the text
threshold_spanning: 0.197
threshold_plotted: 0.19
mu_spanning: 0.502
B0_spanning: 0.961
B1_spanning: 9.18e-2
B2_spanning: -3.04

# Appendix A: the p below which the largest size needs the fewest iterations
iterations_crossover: 0.25

# Statistics and cost: the captions of Figs. 9 and 13, and Appendix B
min_shots: 1e4
max_shots: 1e7
min_failures: 25
min_failures_heralded: 1e4
max_failures_heralded: 1e5
cpu_hours: 1e5

# Appendix C: the Ising model, and the symmetry of the Newman-Moore model in Fig. 19
ising_logical_bits: 1
newman_moore_triangles: 6
newman_moore_locations: 9
newman_moore_tests: 3

# From other work, on the cubic code under bit flips: the best threshold of a decoder
# (arXiv:2607.21160, as the Error Correction Zoo reports it), and the optimum (arXiv:2512.22888)
cubic_threshold: 0.0797
cubic_optimum: 0.11
