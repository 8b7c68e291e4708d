like: {class: File, path: ../data/alignment.fasta}
codon_freq: f1x4
