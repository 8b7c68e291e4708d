# Ina (1995), tables 8 (1,000 codons) and 18 (290): Kimura's model with alpha / beta = 10.
# A matrix runs in whole steps as his simulator does. Like his others, it is scaled to dS = 0.01.
model: mutation-selection
codons: [1000, 290]
replicates: 500
seed: 1
t: [10, 30, 50, 100]
mutation: # A, T, C, G
  - [0.989644, 0.000863, 0.000863, 0.00863]
  - [0.000863, 0.989644, 0.00863, 0.000863]
  - [0.000863, 0.00863, 0.989644, 0.000863]
  - [0.00863, 0.000863, 0.000863, 0.989644]
selection: [none, moderate, strong]
