# Yang & Nielsen (2000), table 4. They drew 500 replicates, and 100 for maximum likelihood.
model: gy94
codons: [100, 500]
replicates: 500
seed: 1
t: 1.0
kappa: [1, 2, 20]
omega: [1, 0.3, 3]
frequencies: [equal, mito, hiv]
