"""Keeps released import paths and names working after they have moved.

`MODULES` is the one table of moved modules. An old path gives the very module that has the new
one, so classes stay identical and a patch on either is a patch on both.
"""

import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

MODULES: dict[str, str] = {
    "api.web.shelf": "api.web.score_cache",
    "graphstore.catalog": "graphstore.scores.catalog",
    "graphstore.corrections": "graphstore.analyses.corrections",
    "graphstore.layers.cadences": "graphstore.analyses.cadences",
    "graphstore.layers.common": "graphstore.analyses.common",
    "graphstore.layers.harmonies": "graphstore.analyses.harmonies",
    "graphstore.layers.labels": "graphstore.analyses.labels",
    "graphstore.layers.lifecycle": "graphstore.analyses.lifecycle",
    "graphstore.layers.links": "graphstore.analyses.links",
    "graphstore.layers.note_facts": "graphstore.analyses.note_facts",
    "graphstore.layers.segments": "graphstore.analyses.segments",
    "graphstore.narrow": "graphstore.compact_types",
    "graphstore.score_reader": "graphstore.scores.reading",
    "graphstore.search.events": "graphstore.statistics.events",
    "graphstore.search.statistics": "graphstore.statistics.tables",
    "graphstore.score_writer": "graphstore.scores.writing",
    "ingest.abc": "ingest.formats.abc.tunes",
    "ingest.annotations.reader": "ingest.annotations.detection",
    "ingest.archives": "ingest.files.archives",
    "ingest.dcml_tables": "ingest.formats.dcml.tables",
    "ingest.draft": "ingest.building.draft",
    "ingest.kern": "ingest.formats.kern.spines",
    "ingest.kern_tokens": "ingest.formats.kern.tokens",
    "ingest.manifest": "ingest.files.manifest",
    "ingest.match": "ingest.formats.match.alignment",
    "ingest.mei": "ingest.formats.mei.document",
    "ingest.mei_layers": "ingest.formats.mei.voices",
    "ingest.mei_pitches": "ingest.formats.mei.pitches",
    "ingest.midi": "ingest.formats.midi.tracks",
    "ingest.musescore": "ingest.formats.musescore.document",
    "ingest.musescore_staff": "ingest.formats.musescore.staff",
    "ingest.musicxml": "ingest.formats.musicxml.document",
    "ingest.musicxml_part": "ingest.formats.musicxml.part",
    "ingest.pitch_array": "ingest.formats.pitch_array.notes",
    "ingest.pitch_array_labels": "ingest.formats.pitch_array.labels",
    "ingest.reader": "ingest.pipeline",
    "ingest.reading": "ingest.results",
    "ingest.sources": "ingest.files.sources",
    "ingest.text": "ingest.files.text",
    "ingest.ties": "ingest.building.ties",
    "ingest.values": "ingest.building.values",
    "ingest.xml": "ingest.files.xml",
    "learners.cadence.degrees": "learners.tasks.cadence.degrees",
    "learners.cadence.graphsmote": "learners.published.graphsmote",
    "learners.cadence.heads": "learners.tasks.cadence.heads",
    "learners.cadence.metrics": "learners.tasks.cadence.metrics",
    "learners.cadence.task": "learners.tasks.cadence.task",
    "learners.calibration": "learners.decoding.calibration",
    "learners.classify.patterns": "learners.tasks.classify.patterns",
    "learners.classify.task": "learners.tasks.classify.task",
    "learners.data.cadence_features": "learners.features.cadence",
    "learners.data.features": "learners.features.basic",
    "learners.data.outline": "learners.features.outline",
    "learners.data.repetition": "learners.features.repetition",
    "learners.data.texture": "learners.features.texture",
    "learners.data.tonal_features": "learners.features.tonal",
    "learners.data.voice_features": "learners.features.voice",
    "learners.encoders.base": "learners.nn.encoder",
    "learners.encoders.front_ends": "learners.published.front_ends",
    "learners.encoders.note_graph": "learners.published.note_graph",
    "learners.encoders.published": "learners.published.encoders",
    "learners.encoders.pyramid": "learners.nn.pyramid",
    "learners.form.metrics": "learners.tasks.form.metrics",
    "learners.form.outline_head": "learners.tasks.form.outline_head",
    "learners.form.published": "learners.published.form_methods",
    "learners.form.rbf_cost": "learners.published.rbf_cost",
    "learners.form.segments": "learners.tasks.form.segments",
    "learners.form.task": "learners.tasks.form.task",
    "learners.harmony.chain": "learners.tasks.harmony.chain",
    "learners.harmony.chain_task": "learners.tasks.harmony.chain_task",
    "learners.harmony.classes": "learners.tasks.harmony.classes",
    "learners.harmony.decoder": "learners.tasks.harmony.decoder",
    "learners.harmony.metrics": "learners.tasks.harmony.metrics",
    "learners.harmony.multitask": "learners.published.chordgnn",
    "learners.harmony.targets": "learners.tasks.harmony.targets",
    "learners.harmony.task": "learners.tasks.harmony.task",
    "learners.harmony.viterbi": "learners.decoding.viterbi",
    "learners.layers.chain_block": "learners.nn.chain_block",
    "learners.layers.interval_conv": "learners.nn.interval_conv",
    "learners.layers.level": "learners.nn.level",
    "learners.layers.musgconv": "learners.published.musgconv",
    "learners.layers.pooling": "learners.nn.pooling",
    "learners.layers.recurrence": "learners.nn.recurrence",
    "learners.layers.smote": "learners.published.smote",
    "learners.layers.span_pooling": "learners.nn.span_pooling",
    "learners.lines.gmtt": "learners.published.gmtt",
    "learners.lines.reference": "learners.tasks.lines.reference",
    "learners.lines.task": "learners.tasks.lines.task",
    "learners.lines.two_pass": "learners.tasks.lines.two_pass",
    "learners.links.assignment": "learners.decoding.assignment",
    "learners.links.candidates": "learners.decoding.candidates",
    "learners.links.choices": "learners.decoding.choices",
    "learners.links.pair_mlp": "learners.published.pair_mlp",
    "learners.links.scorer": "learners.nn.link_scorer",
    "learners.reader": "learners.predictions",
    "learners.spelling.task": "learners.tasks.spelling.task",
    "learners.voices.baseline": "learners.published.voice_heuristic",
    "learners.voices.chords": "learners.tasks.voices.chords",
    "learners.voices.graces": "learners.tasks.voices.graces",
    "learners.voices.metrics": "learners.tasks.voices.metrics",
    "learners.voices.reference": "learners.tasks.voices.reference",
    "learners.voices.staves": "learners.tasks.voices.staves",
    "learners.voices.task": "learners.tasks.voices.task",
    "scoregraph.analysis": "scoregraph.model.analysis",
    "scoregraph.bars": "scoregraph.model.bars",
    "scoregraph.catalog": "scoregraph.model.catalog",
    "scoregraph.chords": "scoregraph.theory.chords",
    "scoregraph.corrections": "scoregraph.model.corrections",
    "scoregraph.dcml": "scoregraph.theory.dcml",
    "scoregraph.document": "scoregraph.model.document",
    "scoregraph.downbeats": "scoregraph.model.downbeats",
    "scoregraph.marks": "scoregraph.model.marks",
    "scoregraph.meter": "scoregraph.model.meter",
    "scoregraph.notation.mei": "scoregraph.writers.mei.document",
    "scoregraph.notation.mei_layers": "scoregraph.writers.mei.voices",
    "scoregraph.notation.mei_marks": "scoregraph.writers.mei.marks",
    "scoregraph.notation.musicxml": "scoregraph.writers.musicxml.document",
    "scoregraph.notation.musicxml_layers": "scoregraph.writers.musicxml.voices",
    "scoregraph.notes": "scoregraph.model.notes",
    "scoregraph.numerals": "scoregraph.theory.numerals",
    "scoregraph.passages": "scoregraph.model.passages",
    "scoregraph.pitch": "scoregraph.theory.pitch",
    "scoregraph.quantize": "scoregraph.model.quantize",
    "scoregraph.record": "scoregraph.model.record",
    "scoregraph.relations": "scoregraph.model.relations",
    "scoregraph.score": "scoregraph.model.score",
    "scoregraph.voices": "scoregraph.model.voices",
    "workers.annotation": "workers.services.annotations",
    "workers.artifacts": "workers.runtime.artifacts",
    "workers.backup": "workers.services.backup",
    "workers.broker": "workers.runtime.broker",
    "workers.context": "workers.runtime.context",
    "workers.correcting": "workers.services.corrections",
    "workers.datasets": "workers.services.datasets",
    "workers.evaluation": "workers.services.evaluation",
    "workers.explaining": "workers.jobs.explanation",
    "workers.file_transport": "workers.runtime.file_transport",
    "workers.inference": "workers.jobs.inference",
    "workers.ingestion": "workers.jobs.ingestion",
    "workers.lease": "workers.runtime.lease",
    "workers.registry": "workers.services.registry",
    "workers.retraining": "workers.jobs.retraining",
    "workers.schedule": "workers.runtime.schedule",
    "workers.training": "workers.jobs.training",
}
"""The released path, and today's."""

PACKAGES: tuple[str, ...] = (
    "graphstore.layers",
    "learners.cadence",
    "learners.classify",
    "learners.encoders",
    "learners.form",
    "learners.harmony",
    "learners.layers",
    "learners.lines",
    "learners.links",
    "learners.spelling",
    "learners.voices",
)
"""Released folders whose modules now lie elsewhere."""

NAMES: dict[str, dict[str, str]] = {
    "api.web.search": {
        "StatisticsRequest": "api.web.statistics:StatisticsRequest",
        "get_statistics": "api.web.statistics:get_statistics",
    },
    "api.web.shelf": {"Shelf": "api.web.score_cache:ScoreCache"},
    "api.web.state": {"WithShelf": "api.web.state:WithScoreCache"},
    "ingest.mei_layers": {"LayerReader": "ingest.formats.mei.voices:VoiceReader"},
    "learners.cadence.heads": {"SmoteHead": "learners.published.onset_smote:SmoteHead"},
    "learners.data.batch": {
        "Batch": "learners.data.graph:ModelGraph",
        "EDGE_KINDS": "learners.data.graph:EDGE_KINDS",
        "FOLLOWS": "learners.data.graph:FOLLOWS",
        "ROLL_FEATURES": "learners.data.graph:ROLL_FEATURES",
    },
    "learners.data.features": {
        "HEIGHT_COLUMNS": "learners.features.variation:HEIGHT_COLUMNS",
        "TIME_COLUMNS": "learners.features.variation:TIME_COLUMNS",
        "varied": "learners.features.variation:varied",
    },
    "learners.encoders": {"build_encoder": "learners.network:build_encoder"},
    "learners.reader": {"Reader": "learners.predictions:Predictions"},
    "learners.voices.task": {"PairVoices": "learners.published.cluster_and_separate:PairVoices"},
    "scoregraph.notation.layout": {"Layer": "scoregraph.notation.layout:Voice"},
    "scoregraph.notation.mei_layers": {"write_layer": "scoregraph.writers.mei.voices:write_voice"},
    "scoregraph.notation.musicxml_layers": {
        "write_layer": "scoregraph.writers.musicxml.voices:write_voice"
    },
    "workers.backup": {"restore_backup": "workers.services.restoring:restore_backup"},
}
"""For a released module, the names that were changed or went to another file than the rest."""

Class = TypeVar("Class", bound=type)


def locate(location: str) -> Any:
    """Import what `package.module:name` names."""
    module, name = location.split(":")
    return getattr(import_module(module), name)


def moved_names(module: str) -> Callable[[str], Any]:
    """A module's `__getattr__` that finds its entries in `NAMES`."""

    def find(name: str) -> Any:
        if name not in NAMES.get(module, {}):
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return locate(NAMES[module][name])

    return find


def renamed(**new_names: str) -> Callable[[Class], Class]:
    """Let a class's attributes and arguments answer to their released names, given as `old=new`."""

    def alias(new: str) -> property:
        return property(lambda self: getattr(self, new))

    def decorate(cls: Any) -> Any:
        initialize = cls.__init__

        @wraps(initialize)
        def with_new_names(self: object, *values: object, **named: object) -> None:
            initialize(self, *values, **{new_names.get(k, k): v for k, v in named.items()})

        cls.__init__ = with_new_names
        for old, new in new_names.items():
            setattr(cls, old, alias(new))
        return cls

    return decorate


class _Importer:
    """Python's finder and loader for the paths in `MODULES` and `PACKAGES`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MODULES and name not in PACKAGES:
            return None
        return ModuleSpec(name, self, is_package=name in PACKAGES)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old in MODULES:
            # The import statement returns whatever stands in `sys.modules` afterwards.
            module = sys.modules[old] = import_module(MODULES[old])
        if old in NAMES:
            vars(module)["__getattr__"] = moved_names(old)


def install() -> None:
    """Make the released paths importable. Importing any of the project's packages does this."""
    if not any(isinstance(finder, _Importer) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Importer())
