// One module in a pipeline of your own: write each FASTA alignment as AXT.

include { DNDS_EXPORT } from '../modules/dnds/export/main'

workflow {
    alignments = channel.fromPath(params.alignments).map { path -> [[id: path.baseName], path, []] }
    DNDS_EXPORT(alignments, 'axt')
    DNDS_EXPORT.out.exported.view { meta, axt -> "${meta.id}: ${axt}" }
}
