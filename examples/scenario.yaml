# Six scenarios of 100 pairs each: a list in place of a value makes a grid.
#   dnds-tool simulate examples/scenario.yaml -o sim
#   dnds-tool run sim/alignments.tsv -m ng86,yn00,gy94 -o estimates
#   dnds-tool evaluate --truth sim --results estimates -o evaluation.tsv
# docs/simulation.md lists the other models and keys.
name: example
model: gy94
codons: 300
replicates: 100
seed: 1
t: 0.5                # substitutions per codon between the two sequences
kappa: [1, 5]
omega: [0.3, 1, 3]
frequencies: hiv      # base frequencies of HIV-1 env, from Yang & Nielsen (2000)
