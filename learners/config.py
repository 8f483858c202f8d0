"""Everything that can be chosen about a network and its training. docs/training.md lists it."""

import ast
import importlib.util
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from pydantic_core import PydanticCustomError

from learners.features.basic import NOTE_FEATURES, ONSET_FEATURES
from learners.features.cadence import CADENCE_FEATURES
from learners.features.motivic import MOTIF_FEATURES
from learners.features.outline import OUTLINE_FEATURES
from learners.features.repetition import REPETITION_FEATURES
from learners.features.tonal import TONAL_FEATURES
from learners.features.voice import VOICE_FEATURES
from learners.registry import task_entry
from scoregraph.errors import InputError, naming

ENCODERS = (
    "pyramid", "chordgnn", "homogeneous", "note", "beat", "measure", "metrical", "hybrid",
    "jumping", "roll", "tokens",
)  # fmt: skip


class Config(BaseModel):
    """The settings of one network, which its card keeps."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    encoder: str = "pyramid"
    """One of `ENCODERS`, or `FILE.py:CLASS` for a module of one's own."""
    encoder_source: str = ""
    """The text of that file. It stays with the model, so that any worker can build it."""
    conv: Literal[
        "sage", "sage-joint", "sage-sum", "resgated", "musgconv", "musgconv-forwarding"
    ] = "sage"
    """For all encoders but the pyramid. `sage-joint` is a faster form of `sage`, and `sage-sum`
    the same with the sum of the neighbours in place of their mean."""
    plain_notes: bool = False
    """A published encoder gets only pitch class, octave, duration and `laplacian` of a note."""
    batch_norm: bool = False
    """A published encoder normalises its features and its blocks over the batch, not by row."""
    harmony_head: Literal["chain", "multitask"] = "chain"
    post: bool = False
    numerals: Literal["conventional", "alternative"] = "conventional"
    """With `post`, for the multitask head."""
    cadence_head: Literal["chain", "degrees", "smote", "graphsmote"] = "chain"
    only_cadence: Literal["", "PAC", "IAC", "HC"] = ""
    """The head `graphsmote` learns this type against all else, as in its paper."""
    link_head: Literal["rivals", "published"] = "rivals"
    """For lines, voices and chords."""
    link_blocks: int = Field(default=2, ge=2)
    """The depth of the published predictor of lines and voices."""
    link_distances: bool = False
    """That predictor also gets the leap and the rest between the two notes."""
    link_measures: int = Field(default=0, ge=0)
    """GMTT's candidates lie up to so many measures ahead; with 0 they are the nearest notes."""
    cadence_features: bool = False
    voice_features: bool = False
    motif_features: bool = False
    """How a note stands out, and how often the figures around it come back."""
    form_features: bool = False
    """Repetition, the outline, and the results of the harmony and cadence models."""
    patterns: bool = False
    """For piece labels: a second opinion from the counts of n-grams. Cards store this name."""
    signature_order: bool = False
    """For spelling: enharmonic signatures are also chosen by those before and after them."""
    laplacian: int = Field(default=0, ge=0, le=64)
    """How many eigenvectors of the note graph each note gets as features."""
    note_width: int = Field(default=40, ge=4)
    note_layers: int = Field(default=2, ge=0)
    late_note_layers: int = Field(default=0, ge=0)
    """Layers over the notes after they have seen their onset's context."""
    width: int = Field(default=128, ge=4)
    onset_blocks: int = Field(default=3, ge=0)
    """On the way up to the measures, and again on the way down."""
    beat_blocks: int = Field(default=4, ge=0)
    measure_blocks: int = Field(default=4, ge=0)
    span_pooling: bool = True
    dropout: float = Field(default=0.0, ge=0, lt=1)
    circle_width: int = Field(default=0, ge=0)
    """Adds the circle to the pyramid, as a second opinion on harmony and cadences."""
    circle_dropout: float = Field(default=0.0, ge=0, lt=1)
    circle_only: bool = False
    """Training runs only the circle and its heads, on the notes' states of a trained pyramid."""
    pyramid_only: bool = False
    """Training leaves out the circle, and keeps the notes' states that it reads as they are."""

    minutes: float = Field(default=15, gt=0)
    steps: int | None = Field(default=None, ge=1)
    """Replaces `minutes` as the budget."""
    seed: int = Field(default=0, ge=0)
    threads: int | None = Field(default=None, ge=1)
    window: int = Field(default=256, ge=8)
    """Onsets per training window."""
    windows: int = Field(default=12, ge=1)
    """Windows per step."""
    gpu_windows: int | None = Field(default=None, ge=1)
    """Replaces `windows` on CUDA, where a step of few windows takes as long as one of many."""
    pretrain: float = Field(default=0, ge=0, lt=1)
    """The share of the budget in which the network first learns to name hidden pitches."""
    variants: int = Field(default=0, ge=0, le=20)
    """For harmony and motifs: so many copies of each training piece, in other textures."""
    folds: int = Field(default=0, ge=0, le=16)
    """For motifs: so many further networks, each without some pieces, teach the decoder."""
    hops: int = Field(default=0, ge=0)
    """A window comes with the unlabelled notes that are this many relations away."""
    transpose: int = Field(default=2, ge=0, le=6)
    jitter: bool = False
    """Also vary each window's register and note values."""
    blur: float = Field(default=0, ge=0, le=0.5)
    """The share of features that each window hides. Half that share of its notes is hidden too."""
    hide_convention: float = Field(default=0.15, ge=0, le=1)
    """The share of windows that teach the general convention in place of their corpus's."""
    new_conventions: bool = False
    """Going on from a model, each corpus that it does not know becomes a convention too."""
    balance: float = Field(default=0.7, ge=0, le=1)
    """A corpus is sampled by its size to this power."""
    by_length: bool = True
    """Otherwise short and long pieces are drawn equally often."""
    optimizer: Literal["muon", "adamw", "adam"] = "muon"
    """`adam` adds the weight decay to the gradient, and the other two apply it to the weights."""
    rate: float = Field(default=0.004, gt=0)
    weight_decay: float = Field(default=0.05, ge=0)
    anchor: float = Field(default=0, ge=0, le=1)
    """The share of the way back to its first weights that a network goes at each step."""
    freeze: bool = False
    """Going on from a model, train only the layers that it does not have."""

    @field_validator("encoder")
    @classmethod
    def _known_encoder(cls, name: str) -> str:
        if name not in ENCODERS and ":" not in name:
            raise PydanticCustomError(
                "encoder", f"Input should be FILE.py:CLASS or one of {', '.join(ENCODERS)}"
            )
        return name

    @field_validator("folds")
    @classmethod
    def _something_to_learn_from(cls, folds: int) -> int:
        if folds == 1:
            raise PydanticCustomError("folds", "Input should be 0, or at least 2")
        return folds

    @field_validator("pyramid_only")
    @classmethod
    def _something_to_train(cls, pyramid_only: bool, others: ValidationInfo) -> bool:
        if pyramid_only and others.data.get("circle_only"):
            raise PydanticCustomError("pyramid_only", "It cannot go together with `circle_only`")
        return pyramid_only

    @property
    def note_features(self) -> int:
        for_cadences = CADENCE_FEATURES if self.cadence_features else 0
        for_voices = VOICE_FEATURES if self.voice_features else 0
        for_motifs = MOTIF_FEATURES if self.motif_features else 0
        return NOTE_FEATURES + for_cadences + for_voices + for_motifs + self.laplacian

    @property
    def onset_features(self) -> int:
        for_form = REPETITION_FEATURES + TONAL_FEATURES + OUTLINE_FEATURES
        return ONSET_FEATURES + (for_form if self.form_features else 0)


_ONLY_ONCE = {
    "freeze": False, "circle_only": False, "pyramid_only": False, "pretrain": 0, "variants": 0,
    "steps": None,
}  # fmt: skip
"""Settings that say what one run did, and that a run which goes on from it does not take over."""

METHODS: dict[str, dict[str, object]] = {
    "chordgnn": {
        "encoder": "chordgnn", "conv": "sage-joint", "harmony_head": "multitask", "width": 256,
        "dropout": 0.5, "optimizer": "adamw", "rate": 0.0015, "weight_decay": 0.005,
        "batch_norm": True,
    },
    "graphsmote": {
        "encoder": "homogeneous", "cadence_head": "graphsmote", "cadence_features": True,
        "width": 256, "note_width": 256, "hops": 2, "laplacian": 20, "conv": "sage-joint",
        "optimizer": "adamw", "rate": 0.007, "weight_decay": 0.007,
    },
    "onset-smote": {
        "encoder": "note", "cadence_head": "smote", "cadence_features": True,
        "width": 256, "note_layers": 3, "hops": 3, "dropout": 0.5,
    },
    "gmtt": {
        "encoder": "jumping", "conv": "resgated", "link_head": "published", "laplacian": 20,
        "width": 128, "note_width": 128, "note_layers": 3, "voice_features": False,
        "plain_notes": True, "link_blocks": 3, "link_distances": True, "link_measures": 2,
        "optimizer": "adamw", "rate": 0.003, "weight_decay": 0.005, "transpose": 0,
    },
    "cluster-and-separate": {
        "encoder": "note", "link_head": "published", "width": 256, "note_width": 256,
        "note_layers": 3, "voice_features": False, "conv": "sage-sum", "plain_notes": True,
        "link_distances": True, "optimizer": "adam", "rate": 0.001, "weight_decay": 0.0005,
        "transpose": 0,
    },
    "hybrid": {
        "encoder": "hybrid", "conv": "sage-joint", "plain_notes": True, "width": 256,
        "note_width": 256, "note_layers": 3, "dropout": 0.5, "optimizer": "adam", "rate": 0.001,
        "weight_decay": 0.0005,
    },
}  # fmt: skip
"""Published models in their sizes and with their optimisers, chosen by the setting `method`."""


def going_on(parent: Mapping[str, object], choices: Mapping[str, object]) -> dict[str, object]:
    """The choices for a run that goes on from a model whose card has the settings `parent`."""
    inherited = {**parent, **_ONLY_ONCE}
    if "encoder" in choices:
        inherited.pop("encoder_source", None)
    return inherited | dict(choices)


def configure(tasks: Sequence[str], choices: Mapping[str, object]) -> Config:
    """The configuration for tasks that are to share one network."""
    entries = [task_entry(name) for name in tasks]
    if len({(entry.view, entry.family, entry.rules) for entry in entries}) != 1:
        raise InputError(
            f"{' and '.join(tasks)} see different things of a score, so they cannot share a "
            "network. Train them one after the other."
        )
    choices = dict(choices)
    if (method := str(choices.pop("method", ""))) and method not in METHODS:
        raise InputError(f"There is no method {method!r}. Choose from {', '.join(METHODS)}.")
    choices = {**entries[0].defaults, **METHODS.get(method, {}), **choices}
    if ":" not in (encoder := str(choices.get("encoder", ""))):
        choices.pop("encoder_source", None)
    elif not choices.get("encoder_source"):
        choices |= _own_encoder(encoder)
    try:
        return Config.model_validate(choices)
    except ValidationError as error:
        fault = error.errors()[0]
        if fault["type"] == "extra_forbidden":
            known = ", ".join(Config.model_fields)
            raise InputError(
                f"There is no setting {fault['loc'][0]!r}. Choose from {known}."
            ) from None
        raise InputError(f"The setting {fault['loc'][0]!r}: {fault['msg']}.") from None


def _own_encoder(location: str) -> dict[str, object]:
    """The settings for `FILE.py:CLASS`. The file is read and parsed here, but not run."""
    file, _, name = location.rpartition(":")
    path = Path(file).expanduser()
    with naming(path):
        try:
            source = importlib.util.decode_source(path.read_bytes())
            statements = ast.parse(source).body
        except SyntaxError as error:
            place = f"line {error.lineno}: " if error.lineno else ""
            raise InputError(f"{place}{error.msg}.") from None
        except ValueError:
            raise InputError("this is not Python source in UTF-8.") from None
        if name not in (x.name for x in statements if isinstance(x, ast.ClassDef)):
            raise InputError(f"there is no class {name!r} in it.")
    return {"encoder": f"{path.name}:{name}", "encoder_source": source}
