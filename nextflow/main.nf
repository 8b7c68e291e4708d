#!/usr/bin/env nextflow

include { GENE_SETS; STUDY } from './workflows/main'
include { readSampleSheet  } from './subworkflows/utils/sample_sheet'
include { publish          } from './subworkflows/utils/publishing'
include { checkParameters; helpText; readSchema } from './subworkflows/utils/parameters'

// Before Nextflow 26.04 the strict parser leaves ext.args out of the hash, so -resume would keep
// results made with other options. There, the options travel in `meta`, which is hashed.
def unhashedOptions(given) {
    def affected = env('NXF_SYNTAX_PARSER') == 'v2' && nextflow.version.matches('<26.04')
    return affected ? [options: given.subMap('method', 'fdr', 'shards', 'pairs_per_shard', 'seed').toString()] : [:]
}

workflow {
    def schema = readSchema(projectDir.resolve('nextflow_schema.json'))
    if (params.help) {
        println(helpText(schema))
        return
    }
    checkParameters(params, schema)

    def settings = params.settings ? file(params.settings, glob: false) : []
    def options = unhashedOptions(params)
    def made = null
    if (params.input) {
        def gene_sets = readSampleSheet(file(params.input, glob: false), settings)
        made = GENE_SETS(channel.fromList(gene_sets).map { row -> [row.head() + options] + row.tail() })
    }
    else {
        def scenario = file(params.scenario, glob: false)
        made = STUDY(channel.of([[id: scenario.baseName] + options, scenario, params.parts as Integer, settings]))
    }

    publish(made.tables.mix(made.report), params.outdir, '')
    publish(made.plots, params.outdir, 'plots')
    channel.topic('versions')
        .map { process, tool, version -> "${process}:\n  ${tool}: ${version}\n".toString() }
        .unique()
        .collectFile(name: 'versions.yml', sort: true, storeDir: "${params.outdir}/pipeline_info")
}
