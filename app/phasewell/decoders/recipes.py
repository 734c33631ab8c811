"""Our ready-made recipes. Each has its name from an entry point of `phasewell.decoders`."""

from dataclasses import dataclass, field

from phasewell import citations
from phasewell.decoders.parts import Traits
from phasewell.decoders.settings import FeatureName, Recipe
from phasewell.entry_points import is_ours, offered


@dataclass(frozen=True)
class NamedRecipe:
    """A recipe that a user can name."""

    recipe: Recipe
    traits: Traits = field(default_factory=Traits)
    """What holds for it besides all that its parts state, even when those are swapped."""
    usual_for: frozenset[str] = frozenset()
    """If the events have just these labels and no decoder is named, this one is taken."""
    features_with_laplacian: tuple[FeatureName, ...] = ()
    """The features that it takes in place of its own, when its reference is the Laplacian."""


def our_recipes() -> dict[str, NamedRecipe]:
    """Return the recipes that Phasewell itself offers, by name."""
    return {name: point.load() for name, point in offered("decoders").items() if is_ours(point)}


RIEMANN = NamedRecipe(Recipe())

MCPS = NamedRecipe(
    Recipe(features=("clusters",), filter="none", reference="auto", c=0.01),
    features_with_laplacian=("pairs",),
)

ERP = NamedRecipe(
    Recipe(features=("samples",), classifier="lda", band=(0.1, 30.0), order=2),
    usual_for=frozenset({"target", "nontarget"}),
)

MFCC_SVM = NamedRecipe(
    Recipe(
        features=("mfcc",),
        classifier="svm",
        band=(1.0, 14.0),
        filter="fir",
        window=1.0,
        kurtosis=True,
        neighbours=True,
    )
)

WAVELET_FOREST = NamedRecipe(
    Recipe(features=("wavelet",), classifier="forest", band=(2.0, 40.0), filter="fir", c=0.9)
)

MIND_WANDERING = NamedRecipe(
    Recipe(band=(1.0, 40.0), reference="average"),
    # Its events are probes, which ask about the moment before them.
    Traits(epoch_of_instants_s=(-5.0, 0.0), works=(citations.WANDERING,)),
)

TSS = NamedRecipe(Recipe(features=("agreement",), band=(1.0, 60.0), filter="none"))

TSS_PUBLISHED = NamedRecipe(
    Recipe(features=("stretch",), classifier="pair-rule", band=(1.0, 60.0), filter="none")
)
