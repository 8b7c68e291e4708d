# The design of Yang & Nielsen's (2000) figure 2. Only the expected counts are used.
model: gy94
codons: 2000000
replicates: 1
seed: 1
t: 1.0
kappa: [1, 1.5, 2, 3, 4, 6, 8, 10, 14, 20]
omega: [0.3, 1, 3]
frequencies: [equal, mito, hiv]
