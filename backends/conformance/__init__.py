"""One test driver for every constraint and backend, with enumeration as the oracle."""

from cparena.backends.conformance.agreement import check_agreement
from cparena.backends.conformance.consistency import check_consistency
from cparena.backends.conformance.formulas import Formula, check_formula
from cparena.backends.conformance.large_numbers import LargeCase, magnitudes
from cparena.backends.conformance.medium_models import medium_model
from cparena.backends.conformance.reasons import check_learning, check_reasons
from cparena.backends.conformance.sampler import Case, ConformanceError, Sampler, cases
from cparena.backends.conformance.semantics import check_semantics
from cparena.backends.conformance.strong_forms import STRONG_FORMS
from cparena.backends.modelling.constraint import constraint_classes

__all__ = [
    "STRONG_FORMS", "Case", "ConformanceError", "Formula", "LargeCase", "Sampler", "cases",
    "check_agreement", "check_consistency", "check_formula", "check_learning", "check_reasons",
    "check_semantics", "constraint_classes", "magnitudes", "medium_model",
]  # fmt: skip
