# Tamura (1992), table 5. He drew 100 replicates.
model: nucleotide
sites: [300, 1000, 3000]
replicates: 2000
seed: 1
d: [0.5, 1.0]
gc: 0.1
kappa: 10
