model: gy94
codons: 40
replicates: 3
t: 0.5
kappa: 2
omega: 0.3
