"""One test driver for every constraint and backend, with enumeration as the oracle."""

from backends.conformance.agreement import check_agreement
from backends.conformance.consistency import check_consistency
from backends.conformance.formulas import Formula, check_formula
from backends.conformance.large_numbers import LargeCase, magnitudes
from backends.conformance.medium_models import medium_model
from backends.conformance.reasons import check_learning, check_reasons
from backends.conformance.sampler import Case, ConformanceError, Sampler, cases
from backends.conformance.semantics import check_semantics
from backends.conformance.strong_forms import STRONG_FORMS
from backends.modelling.constraint import constraint_classes

__all__ = [
    "STRONG_FORMS", "Case", "ConformanceError", "Formula", "LargeCase", "Sampler", "cases",
    "check_agreement", "check_consistency", "check_formula", "check_learning", "check_reasons",
    "check_semantics", "constraint_classes", "magnitudes", "medium_model",
]  # fmt: skip
