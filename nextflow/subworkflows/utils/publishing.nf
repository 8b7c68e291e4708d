// Copies the files of each [meta, files...] to OUTDIR/ID/SUBFOLDER. A publishDir setting would have
// to name `meta` in the configuration, which the strict parser of Nextflow 25.04 refuses.
def publish(outputs, outdir, subfolder) {
    outputs.subscribe { output ->
        def folder = file(outdir, glob: false).resolve(output.head().id).resolve(subfolder)
        folder.mkdirs()
        output.tail().flatten().each { path -> path.copyTo(folder.resolve(path.name)) }
    }
}
