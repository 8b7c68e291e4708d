name: small
model: gy94
replicates: 40
seed: 1
codons: 300
t: 0.4
kappa: 2
omega: 0.3
