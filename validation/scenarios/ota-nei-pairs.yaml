# Ota & Nei (1994), tables 1 and 2.
model: mutation-selection
codons: 333
replicates: 30000
seed: 1
dS: [0.1, 0.2, 0.4, 0.8]
mutation: jc
selection: [none, 0.2, 1.2]
