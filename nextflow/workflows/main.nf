// Both workflows share a file, since the strict parser of Nextflow 25.04 cannot load a module that
// two scripts include.

include { DNDS_SIMULATE } from '../modules/dnds/simulate/main'
include { DNDS_ESTIMATE } from '../subworkflows/dnds_estimate/main'
include { DNDS_EVALUATE } from '../modules/dnds/evaluate/main'
include { DNDS_REPORT   } from '../modules/dnds/report/main'
include { stageableFile } from '../subworkflows/utils/staging'

// The tables and the report of each gene set.
workflow GENE_SETS {
    take:
    gene_sets // as DNDS_ESTIMATE takes them

    main:
    DNDS_ESTIMATE(gene_sets)
    tables = DNDS_ESTIMATE.out.tables

    DNDS_REPORT(tables)
    report = DNDS_REPORT.out.html.mix(DNDS_REPORT.out.multiqc)
    plots = DNDS_REPORT.out.plots

    emit:
    tables // [meta, tables and manifests]
    report // [meta, files]: once with the page, once with the summaries for MultiQC
    plots  // [meta, files]
}

// A simulation study: simulate in parts, estimate, and score the estimates against the truth.
workflow STUDY {
    take:
    studies // [meta, scenario, number of parts, settings or []]

    main:
    parts = studies.flatMap { meta, scenario, count, settings ->
        (1..count).collect { index ->
            def part = meta + [id: "${meta.id}.part-${index}".toString(), study: meta, index: index, count: count]
            [part, stageableFile(scenario), settings]
        }
    }
    DNDS_SIMULATE(parts.map { part, scenario, _settings -> [part, scenario, [], "${part.index}/${part.count}".toString()] })

    DNDS_ESTIMATE(
        DNDS_SIMULATE.out.alignments
            .join(parts)
            .map { part, table, _manifest, _scenario, settings -> [part, table.parent, [], [], [], [], settings] }
    )

    DNDS_EVALUATE(
        DNDS_SIMULATE.out.truth
            .join(DNDS_ESTIMATE.out.results)
            .map { row -> [groupKey(row[0].study, row[0].count), row] }
            .groupTuple()
            .map { key, rows -> [key.getGroupTarget()] + rows.toSorted { row -> row[0].index }.transpose().tail() }
    )
    tables = DNDS_EVALUATE.out.evaluation.map { meta, table, manifest -> [meta, [table, manifest]] }

    DNDS_REPORT(tables)
    report = DNDS_REPORT.out.html.mix(DNDS_REPORT.out.multiqc)
    plots = DNDS_REPORT.out.plots

    emit:
    tables // [meta, tables and manifests]
    report // [meta, files]: once with the page, once with the summaries for MultiQC
    plots  // [meta, files]
}
