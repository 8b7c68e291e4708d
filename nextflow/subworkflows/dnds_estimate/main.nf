// From sequences to merged tables: split, the steps on every shard, merge.

include { DNDS_SPLIT    } from '../../modules/dnds/split/main'
include { DNDS_ALIGN    } from '../../modules/dnds/align/main'
include { DNDS_SITES    } from '../../modules/dnds/sites/main'
include { DNDS_DIFFS    } from '../../modules/dnds/diffs/main'
include { DNDS_DISTANCE } from '../../modules/dnds/distance/main'
include { DNDS_VARIANCE } from '../../modules/dnds/variance/main'
include { DNDS_MERGE    } from '../../modules/dnds/merge/main'
include { asList        } from '../../modules/dnds/common'
include { stageableFile; stageableSequences } from '../utils/staging'

workflow DNDS_ESTIMATE {
    take:
    gene_sets // [meta, sequences, code, pairs, groups, proteins, settings], with [] for "none"

    main:
    DNDS_SPLIT(
        gene_sets.map { meta, sequences, code, pairs, groups, proteins, settings ->
            def side_files = [pairs, groups, proteins, settings].collect { path -> stageableFile(path) }
            [meta, asList(sequences).collect { path -> stageableSequences(path) }, code] + side_files
        }
    )

    shards = DNDS_SPLIT.out.shards.flatMap { meta, tables, _manifests ->
        tables.collect { table ->
            def shard = meta + [id: "${meta.id}.${table.baseName}".toString(), parent: meta, shards: tables.size()]
            [shard, table, table.resolveSibling("${table.baseName}.yaml")]
        }
    }

    DNDS_ALIGN(shards)
    DNDS_SITES(DNDS_ALIGN.out.alignments)
    DNDS_DIFFS(DNDS_ALIGN.out.alignments)
    DNDS_DISTANCE(DNDS_SITES.out.sites.join(DNDS_DIFFS.out.diffs))
    DNDS_VARIANCE(DNDS_ALIGN.out.alignments.join(DNDS_DISTANCE.out.distance))

    // The key's size lets a gene set merge without waiting for the others, and an incomplete one
    // goes on for `merge` to refuse. Shards finish in any order, but -resume needs a fixed one.
    DNDS_MERGE(
        DNDS_VARIANCE.out.folder
            .map { shard, folder -> [groupKey(shard.parent, shard.shards), [id: shard.id, folder: folder]] }
            .groupTuple(remainder: true)
            .map { key, done -> [key.getGroupTarget(), done.toSorted { shard -> shard.id }.collect { shard -> shard.folder }] }
    )
    results = DNDS_MERGE.out.results
    tables = DNDS_MERGE.out.tables

    emit:
    results // [meta, results.tsv, results.yaml]
    tables  // [meta, every merged table and manifest]
}
