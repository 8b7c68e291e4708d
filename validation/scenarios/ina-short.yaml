# Ina (1995), tables 16 and 17. The pairs of 290 codons give table 17 its kappa.
model: mutation-selection
codons: [50, 290]
replicates: 1000
seed: 1
t: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]
mutation: influenza
selection: none
