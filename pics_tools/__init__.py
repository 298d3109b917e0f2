"""PICS: Probabilistic Inference for ChIP-seq."""

__version__ = "0.2.0"
