# Ina (1995), tables 3 to 7, 9 to 15 and 19. He drew 100 replicates.
model: mutation-selection
codons: 1000
replicates: 500
seed: 1
t: [10, 20, 30, 40, 50, 60, 70, 80, 90, 100]
mutation: [influenza, pseudogene]
selection: [none, moderate, strong]
---
model: mutation-selection
codons: 1000
replicates: 500
seed: 1
t: 10
mutation: mitochondrial
selection: [none, moderate, strong]
