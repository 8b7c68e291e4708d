# Yang & Nielsen (2000), table 3. Only the expected counts are used, and nothing is drawn.
model: gy94
codons: 2000000
replicates: 1
seed: 1
t: 1.0
kappa: 10
omega: [1, 0.3, 3]
frequencies: [equal, mito, hiv]
