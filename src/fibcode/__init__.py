"""The Fibonacci code and its decoders, after Nixon and Brown (arXiv:2002.11738)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fibcode.codes import make_code as make_code
    from fibcode.codes.base import Code as Code
    from fibcode.codes.css import CSSCode as CSSCode
    from fibcode.codes.eight_vertex import EightVertexCode as EightVertexCode
    from fibcode.codes.fibonacci import FibonacciCode as FibonacciCode
    from fibcode.codes.irregular import IrregularCode as IrregularCode
    from fibcode.codes.ising import IsingCode as IsingCode
    from fibcode.codes.newman_moore import NewmanMooreCode as NewmanMooreCode
    from fibcode.codes.polynomial import PolynomialCode as PolynomialCode
    from fibcode.codes.quantum import CubicCode as CubicCode
    from fibcode.codes.quantum import PolynomialCSSCode as PolynomialCSSCode
    from fibcode.codes.quantum import TwoPolynomialCode as TwoPolynomialCode
    from fibcode.codes.rounds import NoisyRounds as NoisyRounds
    from fibcode.decoders import make_decoder as make_decoder
    from fibcode.decoders.base import Decoder as Decoder
    from fibcode.decoders.base import Result as Result
    from fibcode.decoders.belief import BeliefDecoder as BeliefDecoder
    from fibcode.decoders.bp_osd import BpOsdDecoder as BpOsdDecoder
    from fibcode.decoders.duplication import DuplicationDecoder as DuplicationDecoder
    from fibcode.decoders.for_sinter import sinter_decoders as sinter_decoders
    from fibcode.decoders.likelihood import MaximumLikelihoodDecoder as MaximumLikelihoodDecoder
    from fibcode.decoders.line_cover import LineCoverDecoder as LineCoverDecoder
    from fibcode.decoders.line_matching import LineMatchingDecoder as LineMatchingDecoder
    from fibcode.decoders.majority import MajorityDecoder as MajorityDecoder
    from fibcode.decoders.multiscale import MultiscaleDecoder as MultiscaleDecoder
    from fibcode.decoders.probe import ProbeDecoder as ProbeDecoder
    from fibcode.decoders.toom import ToomDecoder as ToomDecoder
    from fibcode.errors import InputError as InputError
    from fibcode.files.matrices import read_matrix as read_matrix
    from fibcode.problems import make_problem as make_problem
    from fibcode.problems.base import Faults as Faults
    from fibcode.problems.base import Problem as Problem
    from fibcode.problems.base import Shots as Shots
    from fibcode.problems.circuits import memory_circuit as memory_circuit
    from fibcode.study.collect import collect as collect
    from fibcode.study.experiment import Experiment as Experiment
    from fibcode.study.experiment import Figure as Figure
    from fibcode.study.experiment import SweepSettings as SweepSettings
    from fibcode.study.experiment import Table as Table

__version__ = "0.4.0.dev0"

# Loaded on first use, so that light commands do not wait for the compiler.
_HOMES = {
    "BeliefDecoder": "fibcode.decoders.belief",
    "BpOsdDecoder": "fibcode.decoders.bp_osd",
    "CSSCode": "fibcode.codes.css",
    "Code": "fibcode.codes.base",
    "CubicCode": "fibcode.codes.quantum",
    "Decoder": "fibcode.decoders.base",
    "DuplicationDecoder": "fibcode.decoders.duplication",
    "EightVertexCode": "fibcode.codes.eight_vertex",
    "Experiment": "fibcode.study.experiment",
    "Faults": "fibcode.problems.base",
    "FibonacciCode": "fibcode.codes.fibonacci",
    "Figure": "fibcode.study.experiment",
    "InputError": "fibcode.errors",
    "IrregularCode": "fibcode.codes.irregular",
    "IsingCode": "fibcode.codes.ising",
    "LineCoverDecoder": "fibcode.decoders.line_cover",
    "LineMatchingDecoder": "fibcode.decoders.line_matching",
    "MajorityDecoder": "fibcode.decoders.majority",
    "MaximumLikelihoodDecoder": "fibcode.decoders.likelihood",
    "MultiscaleDecoder": "fibcode.decoders.multiscale",
    "NewmanMooreCode": "fibcode.codes.newman_moore",
    "NoisyRounds": "fibcode.codes.rounds",
    "PolynomialCSSCode": "fibcode.codes.quantum",
    "PolynomialCode": "fibcode.codes.polynomial",
    "ProbeDecoder": "fibcode.decoders.probe",
    "Problem": "fibcode.problems.base",
    "Result": "fibcode.decoders.base",
    "Shots": "fibcode.problems.base",
    "SweepSettings": "fibcode.study.experiment",
    "Table": "fibcode.study.experiment",
    "ToomDecoder": "fibcode.decoders.toom",
    "TwoPolynomialCode": "fibcode.codes.quantum",
    "collect": "fibcode.study.collect",
    "make_code": "fibcode.codes",
    "make_decoder": "fibcode.decoders",
    "make_problem": "fibcode.problems",
    "memory_circuit": "fibcode.problems.circuits",
    "read_matrix": "fibcode.files.matrices",
    "sinter_decoders": "fibcode.decoders.for_sinter",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fibcode' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
