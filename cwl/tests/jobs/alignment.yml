sequences:
  - {class: File, path: ../data/alignment.fasta}
shard_count: 3
