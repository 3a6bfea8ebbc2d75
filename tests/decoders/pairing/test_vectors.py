"""The machine code of a sweep. test_engines.py checks what it computes."""

import platform
import re

import llvmlite.binding as llvm
import pytest

from fibcode import FibonacciCode
from fibcode.decoders.pairing.kernel import vote_kernel
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.simd.vectors import VectorLayout


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
@pytest.mark.parametrize(("cpu", "lanes"), [("haswell", 16), ("znver4", 32)])
def test_vectors_spilled_to_the_stack_are_aligned(cpu, lanes):
    program = Plan.build(FibonacciCode(32)).program
    source = vote_kernel(program, VectorLayout(program.shape, lanes, 16)).source
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_default_triple().create_target_machine(cpu=cpu, opt=2, jit=True)
    assembly = machine.emit_assembly(llvm.parse_assembly(source))
    spills = re.findall(r"vmovdq([au])\d*\s+%[yz]mm\d+, -?\d*\(%r[sb]p\)", assembly)
    assert set(spills) == {"a"}
