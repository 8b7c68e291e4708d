# Coverage of the 95% interval for omega, and the size of the test at omega = 1.
model: gy94
codons: 500
seed: 1
t: [0.2, 0.7, 1.5]
kappa: 2
omega: [0.3, 1, 3]
frequencies: [equal, mito, hiv]
