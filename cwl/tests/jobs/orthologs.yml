sequences:
  - {class: File, path: ../data/cds.fasta}
options:
  pairs: {class: File, path: ../data/orthologs.tsv}
  method: [ng86, yn00, k80]
shard_count: 2
fdr: true
