"""Plain writers of each sequence format, for the readers' tests. Records are {name: letters}."""

import random

from dnds_tool.formats.sequences import read_genes
from dnds_tool.formats.text import Source


def sample(names=("human", "chimp_2", "Mus|1.1"), length=150, letters="ACGT", seed=1):
    draw = random.Random(seed)
    return {name: "".join(draw.choices(letters, k=length)) for name in names}


def chunks(text, width):
    return [text[start : start + width] for start in range(0, len(text), width)]


def spaced(text, width=10):
    return " ".join(chunks(text, width))


def lines(*rows):
    return "".join(f"{row}\n" for row in rows)


def length_of(records):
    return len(next(iter(records.values())))


def dotted(records):
    first, *rest = records
    return {first: records[first]} | {
        name: "".join(
            "." if x == y else x for x, y in zip(records[name], records[first], strict=True)
        )
        for name in rest
    }


def blocks(records, width=60):
    return [
        {name: letters[start : start + width] for name, letters in records.items()}
        for start in range(0, length_of(records), width)
    ]


def fasta(records):
    return "".join(lines(f">{name}", letters) for name, letters in records.items())


def fasta_wrapped(records):
    return "".join(lines(f">{name} a > b; #1", *chunks(s, 60), "") for name, s in records.items())


def fasta_numbered(records):
    return "; a comment\n" + "".join(
        lines(
            f"> {name}", *(f"{60 * i + 1:>9} {spaced(row)}" for i, row in enumerate(chunks(s, 60)))
        )
        for name, s in records.items()
    )


def header(records, options=""):
    return f" {len(records)} {length_of(records)}{options}\n"


def phylip_relaxed(records):
    return header(records) + lines(*(f"{name} {s}" for name, s in records.items()))


def phylip_strict(records):
    return header(records) + lines(*(f"{name:<10}{s}" for name, s in records.items()))


def phylip_strict_wrapped(records):
    return header(records) + "".join(
        f"{name:<10}" + lines(*chunks(s, 50)) for name, s in records.items()
    )


def phylip_strict_interleaved(records):
    return header(records) + "\n".join(
        lines(*(f"{'' if i else name:<10}{spaced(s)}" for name, s in block.items()))
        for i, block in enumerate(blocks(records))
    )


def phylip_relaxed_interleaved(records):
    return header(records) + "".join(
        lines(*(s if i else f"{name} {s}" for name, s in block.items()))
        for i, block in enumerate(blocks(records))
    )


def phylip_names_in_every_block(records):
    return header(records) + "\n".join(
        lines(*(f"{name}  {s}" for name, s in block.items())) for block in blocks(records)
    )


def paml(records):
    return header(records) + "".join(lines(name, *chunks(s, 60)) for name, s in records.items())


def paml_annotated(records):
    rows = (f"{name}  {spaced(s, 3)}  {len(s)}" for name, s in dotted(records).items())
    notes = lines("", "Data of 1997, with a tree:", f"{len(records)} 1", "((1,2),3);", "20 99 G")
    return header(records, "  GC") + lines(*rows) + notes


def paml_partitioned(records):
    option = f"G 2  3 {length_of(records) - 3}\n"
    return header(records, " G") + option + paml(records).partition("\n")[2]


def paml_site_marks(records):
    marks = lines("G 3", *chunks("123" * (length_of(records) // 3), 70))
    return header(records, " G") + marks + paml(records).partition("\n")[2]


def paml_names_first(records):
    rows = (
        lines(60 * i + 1, *(spaced(s, 3) for s in block.values()))
        for i, block in enumerate(blocks(dotted(records)))
    )
    return header(records, "  I") + lines(*records) + "".join(rows)


def clustal(records):
    return "CLUSTAL W (1.83) multiple sequence alignment\n\n" + "".join(
        lines(
            "",
            *(f"{name:<15} {s} {60 * i + len(s)}" for name, s in block.items()),
            " " * 16 + "** .:",
        )
        for i, block in enumerate(blocks(records))
    )


def _nexus(records, layout, rows):
    return lines(
        "#NEXUS [a [nested] comment; it's here]",
        "begin data;",
        f"  dimensions ntax={len(records)} nchar = {length_of(records)};",
        f"  format datatype=dna missing=? gap=- {layout};",
        "  matrix",
        *rows,
        "  ;",
        "end;",
        "begin trees; tree one = [&U] (1,2); end;",
    )


def quoted(name):
    return "'" + name.replace("'", "''") + "'"


def nexus(records):
    return _nexus(records, "", (f"{quoted(name)} {s} [{len(s)}]" for name, s in records.items()))


def nexus_wrapped(records):
    rows = (row for name, s in records.items() for row in (quoted(name), *chunks(s, 60)))
    return _nexus(records, "interleave=no", rows)


def nexus_interleaved(records):
    rows = (f"{quoted(n)} {spaced(s)}" for b in blocks(dotted(records)) for n, s in b.items())
    return _nexus(records, "interleave matchchar=.", rows)


def nexus_unlabelled(records):
    taxa = f"begin taxa; taxlabels {' '.join(map(quoted, records))}; end;\nbegin data;"
    return _nexus(records, "nolabels", records.values()).replace("begin data;", taxa)


def mega(records):
    return lines(
        "#mega",
        "!Title Some genes;",
        "!Format DataType=Nucleotide CodeTable=Standard",
        f"  NSeqs={len(records)} Identical=. Missing=? Indel=-;",
        "!Domain=Data property=Coding CodonStart=1;",
        *(row for name, s in dotted(records).items() for row in (f"#{name}", *chunks(s, 60))),
    )


def mega_interleaved(records):
    rows = (f"#{n} {spaced(s, 3)} [60]" for b in blocks(records) for n, s in b.items())
    return lines("#MEGA", "TITLE: an old file", "", *rows)


def table(records):
    return lines("gene\tname\tsequence", *(f"gene\t{name}\t{s}" for name, s in records.items()))


def axt(records, width=10**9, name="gene"):
    return lines(name, *(row for s in records.values() for row in chunks(s, width)), "")


STRICT = [phylip_strict, phylip_strict_wrapped, phylip_strict_interleaved]
ANY_NAME_LENGTH = [
    *(fasta, fasta_wrapped, fasta_numbered),
    *(phylip_relaxed, phylip_relaxed_interleaved, phylip_names_in_every_block),
    *(paml, paml_annotated, paml_partitioned, paml_site_marks, paml_names_first),
    *(clustal, nexus, nexus_wrapped, nexus_interleaved, nexus_unlabelled),
    *(mega, mega_interleaved, table),
]
WRITERS = ANY_NAME_LENGTH + STRICT


def source_of(folder, content, name="gene.txt"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Source(path)


def genes_of(folder, content, name="gene.txt"):
    return list(read_genes(source_of(folder, content, name)))


def records_of(gene):
    return dict(zip(gene.names, map(bytes.decode, gene.sequences), strict=True))
