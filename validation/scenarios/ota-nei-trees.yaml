# Ota & Nei (1994), table 3: their trees A, B and C, with branch lengths as expected dS.
model: mutation-selection
codons: 333
replicates: 30000
seed: 1
branch_unit: dS
tree:
  - "((1:0.1,2:0.1):0.1,(3:0.1,4:0.1):0.1);"
  - "((1:0.1,2:0.1):0.1,(3:0.3,4:0.5):0.1);"
  - "((1:0.1,2:0.3):0.1,(3:0.1,4:0.3):0.1);"
mutation: jc
selection: [none, 0.2, 1.2]
