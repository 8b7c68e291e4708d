// Reads the tool's tables for assertions.
class Table {
    static List<String> column(path, String name) {
        def lines = new File(path.toString()).readLines('UTF-8').collect { it.split('\t', -1) as List }
        def index = lines.head().indexOf(name)
        assert index >= 0
        return lines.tail().collect { it[index] }
    }

    // Rounded to the six decimals of data/README.md.
    static List<BigDecimal> numbers(path, String name) {
        return column(path, name).collect { new BigDecimal(it).round(6) }
    }

    static String named(List paths, String name) {
        return paths.find { it.endsWith('/' + name) }
    }
}
