"""A recipe: all the settings of a decoder that is made of our own parts."""

import math
from dataclasses import dataclass, fields
from typing import Annotated, Literal, get_args

from pydantic import Field

FeatureName = Literal[
    "tangent",
    "xdawn",
    "csp",
    "logvar",
    "samples",
    "mfcc",
    "dft",
    "wavelet",
    "clusters",
    "pairs",
    "plv",
    "agreement",
    "stretch",
    "fisher",
    "petrosian",
    "higuchi",
    "hurst",
    "dfa",
    "svd-entropy",
    "approximate-entropy",
    "permutation-entropy",
]
ClassifierName = Literal["lda", "logistic", "svm", "linear-svm", "forest", "mlp", "pair-rule"]
FEATURE_NAMES: tuple[FeatureName, ...] = get_args(FeatureName)
CLASSIFIER_NAMES: tuple[ClassifierName, ...] = get_args(ClassifierName)

N_MEL_FILTERS = 26
"""The filters from which `mfcc` takes its cepstra, and so the most cepstra that there can be."""

_Positive = Annotated[float, Field(gt=0, le=1e6)]


@dataclass(frozen=True)
class Recipe:
    """How a decoder treats an epoch: its cleaning, its features and its classifier.

    Every field between `classifier` and `revision` is an option that a decoder's name can set.
    """

    features: Annotated[tuple[FeatureName, ...], Field(min_length=1)] = ("tangent",)
    classifier: ClassifierName = "logistic"
    band: tuple[_Positive, _Positive] = (8.0, 30.0)
    """The lower and upper edge, in Hz."""
    filter: Literal["butterworth", "fir", "none"] = "butterworth"
    order: Annotated[int, Field(ge=1, le=8)] = 4
    """The order of a Butterworth filter."""
    reference: Literal["recorded", "average", "laplacian", "auto"] = "recorded"
    region: Literal["all", "frontal", "posterior"] = "all"
    window: Annotated[float, Field(ge=0.1, le=600)] | None = None
    """The length in seconds of the windows that an epoch is cut into. None leaves it whole."""
    overlap: Annotated[float, Field(ge=0, le=0.9)] = 0.0
    """The share of a window that the next one also covers."""
    kurtosis: bool = False
    """Whether channels of high kurtosis are left out."""
    neighbours: bool = False
    """Whether channels that are unlike their neighbours are left out."""
    asr: _Positive | None = None
    """The cutoff of artifact subspace reconstruction, in standard deviations. None is off."""
    c: _Positive = 1.0
    """The inverse penalty of a logistic regression, an SVM or a network."""
    r: Annotated[float, Field(gt=0, lt=1)] = 0.85
    """The threshold of mCPS."""
    ica: bool = False
    """Whether independent components that come from the eyes are removed."""
    cepstra: Annotated[int, Field(ge=1, le=N_MEL_FILTERS)] = 21
    wavelet: str = "db4"
    trees: Annotated[int, Field(ge=1, le=2000)] = 200
    split: Annotated[int, Field(ge=1, le=100_000)] = 5
    """The number of features that a forest tries at a split."""
    tolerance: Annotated[float, Field(gt=0, lt=math.pi)] | None = None
    """How near to zero TSS wants a difference of phase, in radians."""
    width: Annotated[float, Field(gt=0, le=1000)] | None = None
    """How wide TSS wants a stretch of the spectrum that is in phase, in Hz."""
    revision: Literal[1, 2] = 2
    """The revision of the methods. A stored decoder keeps the one that it was trained with.

    In 1, wavelet energies are shares of the levels that are kept, and from 2 of all levels.
    """


OPTION_NAMES = tuple(
    field.name
    for field in fields(Recipe)
    if field.name not in ("features", "classifier", "revision")
)
