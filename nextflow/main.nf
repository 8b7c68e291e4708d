#!/usr/bin/env nextflow

include { GENE_SETS; STUDY } from './workflows/main'
include { readSampleSheet  } from './subworkflows/utils/sample_sheet'
include { publish          } from './subworkflows/utils/publishing'
include { checkParameters; helpText; readSchema } from './subworkflows/utils/parameters'

workflow {
    def schema = readSchema(projectDir.resolve('nextflow_schema.json'))
    if (params.help) {
        println(helpText(schema))
        return
    }
    checkParameters(params, schema)

    def settings = params.settings ? file(params.settings, glob: false) : []
    def made = null
    if (params.input) {
        made = GENE_SETS(channel.fromList(readSampleSheet(file(params.input, glob: false), settings)))
    }
    else {
        def scenario = file(params.scenario, glob: false)
        made = STUDY(channel.of([[id: scenario.baseName], scenario, params.parts as Integer, settings]))
    }

    publish(made.tables.mix(made.report), params.outdir, '')
    publish(made.plots, params.outdir, 'plots')
    channel.topic('versions')
        .map { process, tool, version -> "${process}:\n  ${tool}: ${version}\n".toString() }
        .unique()
        .collectFile(name: 'versions.yml', sort: true, storeDir: "${params.outdir}/pipeline_info")
}
