name: small
model: gy94
codons: 100
replicates: 10
seed: 1
t: 0.5
kappa: 2
omega: [0.3, 1]
