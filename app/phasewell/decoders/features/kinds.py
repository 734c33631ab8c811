"""Every kind of feature, by the name that recipes use."""

from phasewell.decoders.features import complexity, phase, spatial, spectral
from phasewell.decoders.parts import Feature
from phasewell.decoders.settings import FeatureName

FEATURES: dict[FeatureName, Feature] = {
    "tangent": spatial.TANGENT,
    "xdawn": spatial.XDAWN,
    "csp": spatial.CSP,
    "logvar": spatial.LOG_VARIANCE,
    "samples": spatial.SAMPLES,
    "mfcc": spectral.MFCC,
    "dft": spectral.DFT,
    "wavelet": spectral.WAVELET,
    "clusters": phase.CLUSTERS,
    "pairs": phase.NEAR_PAIRS,
    "plv": phase.PLV,
    "agreement": phase.AGREEMENT,
    "stretch": phase.STRETCH,
    "fisher": complexity.per_channel(complexity.fisher_information),
    "petrosian": complexity.from_antropy("petrosian_fd"),
    "higuchi": complexity.from_antropy("higuchi_fd"),
    "hurst": complexity.per_channel(complexity.hurst_exponent),
    "dfa": complexity.from_antropy("detrended_fluctuation"),
    "svd-entropy": complexity.from_antropy("svd_entropy"),
    "approximate-entropy": complexity.from_antropy("app_entropy"),
    "permutation-entropy": complexity.from_antropy("perm_entropy"),
}
