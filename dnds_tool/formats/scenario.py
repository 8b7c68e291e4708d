"""Scenario files: YAML documents, each of which describes a grid of simulations."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from dnds_tool.core import limits
from dnds_tool.core.errors import InputError, suggest
from dnds_tool.core.genetic_code import GeneticCode, genetic_code
from dnds_tool.formats import scenario_values as values
from dnds_tool.formats.simulation_tables import MODELS
from dnds_tool.formats.yaml_files import load_documents
from dnds_tool.simulation.scenario import Scenario
from dnds_tool.simulation.tree import Tree

REPLICATES = 10_000_000
LARGEST_SEED = 2**63 - 1
LETTERS_IN_REPLICATE = 100_000_000
LETTERS_IN_FILE = 10**12
PAIRS_IN_FILE = 10**9

_NEGLIGIBLE_RATE = 1e-12
_GY94, _INA, _NUCLEOTIDE = MODELS
_CODON_MODELS = (_GY94, _INA)


@dataclass(frozen=True)
class Key:
    meaning: str
    kind: values.Kind
    models: tuple[str, ...] = MODELS
    default: Any = None
    may_vary: bool = True


KEYS = {
    "name": Key("names the genes and scenarios", values.NAME, may_vary=False),
    "model": Key("the simulator", values.choice(MODELS)),
    "replicates": Key(
        "for each point of the grid",
        values.number(1, REPLICATES, whole=True),
        default=100,
        may_vary=False,
    ),
    "seed": Key("of the random numbers", values.number(0, LARGEST_SEED, whole=True), default=1),
    "codons": Key("length", values.number(1, limits.CODONS_IN_SEQUENCE, whole=True), _CODON_MODELS),
    "sites": Key(
        "length", values.number(1, 3 * limits.CODONS_IN_SEQUENCE, whole=True), (_NUCLEOTIDE,)
    ),
    "code": Key("NCBI genetic code", values.CODE, _CODON_MODELS, genetic_code(1)),
    "t": Key("substitutions per codon, or Ina's time units", values.AMOUNT, _CODON_MODELS),
    "dS": Key("the pair's expected dS, in place of t", values.AMOUNT, _CODON_MODELS),
    "d": Key("substitutions per site", values.AMOUNT, (_NUCLEOTIDE,)),
    "tree": Key("Newick, in place of the pair's distance", values.TREE),
    "branch_unit": Key("of the tree's lengths", values.choice(("t", "dS")), _CODON_MODELS),
    "kappa": Key("transition/transversion rate ratio", values.AMOUNT, (_GY94, _NUCLEOTIDE), 1.0),
    "omega": Key("dN / dS", values.AMOUNT, (_GY94,), 1.0),
    "frequencies": Key("of the codons", values.FREQUENCIES, (_GY94,), "equal"),
    "mutation": Key("a name, a kappa or a table", values.MUTATION, (_INA,), "jc"),
    "selection": Key("fixation of nonsynonymous changes", values.SELECTION, (_INA,), "none"),
    "gc": Key("G+C share", values.number(0.001, 0.999), (_NUCLEOTIDE,), 0.5),
    "gamma": Key("shape of the distribution of rates", values.number(0.01)),
}
DISTANCE_KEYS = ("t", "dS", "d", "tree")
_MODEL_ARGUMENTS = ("kappa", "omega", "frequencies", "mutation", "selection", "gc")

Grid = dict[str, list[Any]]
"""The checked values of each key."""


def scenario_schema() -> dict[str, Any]:
    """Return the JSON Schema of one document, with keys and names in their usual spelling."""
    properties = {}
    for name, key in KEYS.items():
        one = key.kind.schema
        several = {"type": "array", "items": one, "minItems": 1}
        forms = {"anyOf": [one, several]} if key.may_vary else one
        properties[name] = {"description": f"{key.meaning} ({', '.join(key.models)})"} | forms
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "scenario",
        "description": "What `simulate` draws. A list in place of a value makes a grid.",
        "type": "object",
        "properties": properties,
        "additionalProperties": False,
        "required": ["model"],
        "allOf": [
            {"oneOf": [{"required": [name]} for name in names]}
            for names in (("codons", "sites"), DISTANCE_KEYS)
        ],
    }


def read_scenarios(path: Path) -> list[Scenario]:
    """Return every point of every document's grid. The last key of a document varies fastest."""
    return scenarios_from(read_documents(path), str(path))


def read_documents(path: Path) -> list[dict[str, Any]]:
    """Return a file's documents with their keys in the usual spelling, and values unchecked."""
    documents = load_documents(path)
    if not documents:
        raise InputError(f"{path} holds no scenario. One starts with a line like 'model: gy94'.")
    names = {values.plain(name): name for name in KEYS}
    respelt: list[dict[str, Any]] = [{} for _ in documents]
    for index, document in enumerate(documents):
        place = _place(str(path), index, len(documents))
        for key, value in document.items():
            name = names.get(values.plain(key))
            if name is None:
                raise InputError(f"{place}: there is no key '{key}'. {suggest(str(key), KEYS)}")
            if name in respelt[index]:
                raise InputError(f"{place}: '{name}' is given twice.")
            respelt[index][name] = value
    return respelt


def encode_documents(documents: Sequence[Mapping[str, Any]]) -> bytes:
    text: str = yaml.safe_dump_all(
        documents, sort_keys=False, default_flow_style=None, allow_unicode=True, width=100
    )
    return text.encode()


def scenarios_from(documents: Sequence[Mapping[str, Any]], source: str) -> list[Scenario]:
    """Check and expand documents. ``source`` names them in messages."""
    grids: list[list[Scenario]] = []
    unnamed = Counter(str(d.get("model")).lower() for d in documents if "name" not in d)
    for index, document in enumerate(documents):
        with _errors_at(_place(source, index, len(documents))):
            grid = {name: _read_values(name, value) for name, value in document.items()}
            _check_size(grid, sum(map(len, grids)))
            alike = "name" not in grid and unnamed[str(document.get("model")).lower()] > 1
            grids.append(list(_expand(grid, f"#{index + 1}" if alike else "")))
    scenarios = list(itertools.chain.from_iterable(grids))
    _check_together(scenarios, source)
    # Building the models takes time, so it comes after every limit.
    for index, points in enumerate(grids):
        with _errors_at(_place(source, index, len(documents))):
            for scenario in points:
                _check_model(scenario)
    return scenarios


@contextmanager
def _errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _place(source: str, index: int, documents: int) -> str:
    return f"{source}, document {index + 1}" if documents > 1 else source


def _read_values(name: str, value: Any) -> list[Any]:
    key = KEYS[name]
    if isinstance(value, list) and not key.may_vary:
        raise InputError(f"'{name}' takes one value, not a list.")
    if value == []:
        raise InputError(f"'{name}' is an empty list.")
    listed = value if isinstance(value, list) and not key.kind.is_one_value(value) else [value]
    try:
        read = [key.kind.read(item) for item in listed]
    except InputError as error:
        raise InputError(f"'{name}' {error}") from None
    if len(set(read)) < len(read):
        raise InputError(f"'{name}' lists the same value twice.")
    return read


def _check_size(grid: Grid, earlier: int) -> None:
    points = earlier + math.prod(map(len, grid.values()))
    if points > limits.SCENARIOS_IN_GRID:
        lists = ", ".join(f"'{name}'" for name, listed in grid.items() if len(listed) > 1)
        raise InputError(
            f"the file's grids reach {points:,} points, over the limit of "
            f"{limits.SCENARIOS_IN_GRID:,}. Shorten the lists ({lists}), or use several files."
        )


def _expand(grid: Grid, suffix: str) -> Iterator[Scenario]:
    if "model" not in grid:
        raise InputError(f"'model' is missing. Choose from: {', '.join(MODELS)}.")
    for model in grid["model"]:
        _check_keys(grid, model)
    for chosen in itertools.product(*map(enumerate, grid.values())):
        point = {name: key.default for name, key in KEYS.items()}
        tags, tree_number = [], None
        for name, (index, value) in zip(grid, chosen, strict=True):
            point[name] = value
            if len(grid[name]) > 1:
                tags.append(f" {name}={_tag(value, index)}")
            if name == "tree":
                tree_number = index + 1
        yield _within_limit(_scenario(point, suffix + "".join(tags), tree_number))


def _tag(value: Any, index: int) -> str:
    if isinstance(value, GeneticCode):
        return str(value.number)
    if isinstance(value, tuple | Tree):
        return str(index + 1)
    return str(value).removesuffix(".0")


def _check_keys(grid: Grid, model: str) -> None:
    allowed = [name for name, key in KEYS.items() if model in key.models]
    for name in grid:
        if name not in allowed:
            hint = "Give a kappa as 'mutation'. " if name == "kappa" else ""
            raise InputError(
                f"model {model} has no key '{name}'. {hint}Its keys are: {', '.join(allowed)}."
            )
    length = "sites" if model == _NUCLEOTIDE else "codons"
    if length not in grid:
        raise InputError(f"'{length}' is missing. It is the length of the sequences.")
    distances = [f"'{name}'" for name in DISTANCE_KEYS if name in allowed]
    given = [f"'{name}'" for name in DISTANCE_KEYS if name in grid]
    if len(given) != 1:
        fault = f"{' and '.join(given)} each give the distance" if given else "there is no distance"
        raise InputError(f"{fault}. Give one of: {', '.join(distances)}.")
    if "branch_unit" in grid and "tree" not in grid:
        raise InputError("'branch_unit' goes with 'tree', which is not given.")


def _scenario(point: dict[str, Any], tags: str, tree_number: int | None) -> Scenario:
    model, tree = point["model"], point["tree"]
    if tree is None:
        unit = next(name for name in DISTANCE_KEYS if point[name] is not None)
        tree = Tree.pair(point[unit])
    else:
        unit = "d" if model == _NUCLEOTIDE else point["branch_unit"] or "t"
    name = point["name"] or model
    return Scenario(
        name=name,
        label=name + tags,
        model=model,
        code=None if model == _NUCLEOTIDE else point["code"],
        parameters={key: point[key] for key in _MODEL_ARGUMENTS if model in KEYS[key].models},
        length=point["codons"] or point["sites"],
        tree=tree,
        unit=unit,
        tree_number=tree_number,
        gamma=point["gamma"],
        replicates=point["replicates"],
        seed=point["seed"],
    )


def _within_limit(scenario: Scenario) -> Scenario:
    if scenario.letters > LETTERS_IN_REPLICATE:
        raise InputError(
            f"one replicate would hold {scenario.letters:,} nucleotides, over the limit of "
            f"{LETTERS_IN_REPLICATE:,}. Lower '{'codons' if scenario.code else 'sites'}'."
        )
    return scenario


def _check_model(scenario: Scenario) -> None:
    synonymous_rate = scenario.process.distances["dS"]
    if scenario.unit == "dS" and not synonymous_rate > _NEGLIGIBLE_RATE:
        raise InputError("'dS' cannot be the measure, as no synonymous change can occur. Use 't'.")


def _check_together(scenarios: list[Scenario], source: str) -> None:
    labels: set[str] = set()
    genes: dict[str, str] = {}
    for scenario in scenarios:
        if scenario.label in labels:
            raise InputError(
                f"{source}: two scenarios are called '{scenario.label}'. "
                "Give each document its own 'name'."
            )
        labels.add(scenario.label)
        twin = genes.setdefault(scenario.gene(1), scenario.label)
        if twin != scenario.label:
            raise InputError(
                f"{source}: '{twin}' and '{scenario.label}' are the same simulation. "
                "Remove one, or give it another 'seed'."
            )
    for what, total, limit in (
        ("nucleotides", sum(s.letters * s.replicates for s in scenarios), LETTERS_IN_FILE),
        ("pairs", sum(s.pairs * s.replicates for s in scenarios), PAIRS_IN_FILE),
    ):
        if total > limit:
            raise InputError(
                f"{source} asks for {total:,} {what}, over the limit of {limit:,}. "
                "Lower 'replicates'."
            )
