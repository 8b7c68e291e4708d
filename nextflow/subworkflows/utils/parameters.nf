// Checks parameters against nextflow_schema.json. The nf-schema plugin would do this, but it is
// downloaded at launch, which the nodes of many clusters cannot do.

def readSchema(path) {
    return new groovy.json.JsonSlurper().parseText(path.text)
}

def parameterRules(schema) {
    return schema['$defs'].values().collectEntries { group -> group.properties }
}

def helpText(schema) {
    def groups = schema['$defs'].values().collect { group ->
        def lines = group.properties.collect { name, rule ->
            "  --${name.padRight(16)} ${rule.description}" + (rule.default ? " [${rule.default}]" : '')
        }
        "${group.title}\n${lines.join('\n')}"
    }
    return ([schema.description] + groups).join('\n\n')
}

// Values are judged as text, which is how the strict parser delivers the command line.
def valueFault(value, rule) {
    def text = value.toString()
    if (rule.type == 'boolean') {
        return text in ['true', 'false'] ? null : "must be true or false, not '${text}'"
    }
    if (text in ['true', '']) {
        return 'needs a value'
    }
    if (rule.type == 'integer' && !(text.isLong() && text.toLong() >= rule.minimum)) {
        return "must be a whole number from ${rule.minimum}, not '${text}'"
    }
    if (rule.exists && !file(text, glob: false).isFile()) {
        return "names no file: ${text}"
    }
    return null
}

def checkParameters(given, schema) {
    def rules = parameterRules(schema)
    def faults = given
        .findAll { name, value -> value != null && name != 'nf_test_output' }
        .collect { name, value ->
            def fault = rules[name] ? valueFault(value, rules[name]) : 'is not a parameter of this pipeline'
            fault ? "--${name} ${fault}." : null
        }
        .findAll()
    if (!given.input == !given.scenario) {
        faults << 'Give either --input, a sample sheet, or --scenario, a simulation study.'
    }
    if (given.shards && given.pairs_per_shard) {
        faults << 'Give --shards or --pairs_per_shard, not both.'
    }
    if (given.scenario && given.fdr.toString() == 'true') {
        faults << '--fdr has no use in a simulation study.'
    }
    if (given.input && (given.seed != null || given.parts.toString() != '1')) {
        faults << "--seed and --parts belong to --scenario. The bootstrap's seed goes in --settings."
    }
    if (workflow.containerEngine == 'apptainer' && !given.container) {
        faults << 'Give the Apptainer image as --container FILE.sif: there is no registry to pull it from.'
    }
    if (faults) {
        error("${faults.join('\n')}\nSee --help.")
    }
}
