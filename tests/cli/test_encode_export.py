import io
from pathlib import Path

import numpy as np
import pytest
from ldpc import BpOsdDecoder
from scipy import sparse
from scipy.io import mmread

from fibcode import FibonacciCode
from fibcode.codes import CODES, make_code


def test_a_codeword_grows_from_its_message_by_rule_150(fibcode):
    assert fibcode("encode 00001000") == (0, "00001000\n00011100\n00101010\n01101011\n", "")
    assert fibcode("encode 0,1,0,0 --out-format csv").out == "0,1,0,0\n1,1,1,0\n"
    assert fibcode("encode 1 --code ising --size 2").out == "11\n11\n"


@pytest.mark.parametrize("form", ["txt", "csv", "npy", "01", "b8"])
def test_messages_come_back_through_noise_in_every_format(fibcode, rng, form, monkeypatch):
    monkeypatch.setattr("fibcode.files.stim_shots.BATCH_BITS", 1000)
    messages = rng.integers(0, 2, (20, 16))
    np.savetxt("messages.txt", messages, "%d", delimiter="")
    fibcode(f"encode messages.txt --p 0.02 --seed 3 --out noisy.{form}")
    line = f"decode noisy.{form} --size 16 --p 0.02"
    assert "1" in fibcode(line, "--correction").out
    assert fibcode(line, "--message") == (0, Path("messages.txt").read_text(), "")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("encode 010101", "a message has L bits, and this has 6"),
        ("encode 0101 --size 8", "give the 8"),
        ("encode 0120", "write only 0 and 1"),
        ("encode 1 --code ising", "give --size"),
        ("encode 0101 --noise spanning", "give --p"),
        ("export --size 8 --out H.txt", ".npz or .mtx"),
        ("export --size 2048", "limit of 1024"),
    ],
)
def test_mistakes(refusal, line, words):
    assert words in refusal(line)


@pytest.mark.parametrize("name", CODES)
def test_the_matrix_gives_each_codes_syndromes(fibcode, rng, rules, name):
    size = 6 if name == "newman-moore" else 8
    rule = rules.get(name, {}) | ({"open": "y"} if name == "polynomial" else {})
    options = (f"--code-option {k}={v}".replace("', '", ",") for k, v in rule.items())
    flags = " ".join([f"--code {name}", *options]).replace("'", "")
    assert fibcode(f"export {flags} --size {size} --out H.npz") == (0, "", "")
    matrix, code = sparse.load_npz("H.npz"), make_code(name, size, **rule)
    errors = rng.integers(0, 2, (20, *code.shape))
    assert (errors.reshape(20, -1) @ matrix.T % 2 == code.syndrome(errors).reshape(20, -1)).all()
    printed = mmread(io.StringIO(fibcode(f"export {flags} -L {size}").out), spmatrix=False)
    assert (printed.toarray() == matrix.toarray()).all()


def test_ldpc_decodes_with_the_matrix(fibcode):
    fibcode("export --size 8 --out H.npz")
    decoder = BpOsdDecoder(sparse.load_npz("H.npz"), error_rate=0.05, input_vector_type="syndrome")
    error = np.eye(1, 32, 13, np.uint8).reshape(4, 8)
    assert (decoder.decode(FibonacciCode(8).syndrome(error).ravel()) == error.ravel()).all()


def test_the_cubic_code_goes_through_encode_and_decode(fibcode):
    message = "10110010101110"
    assert fibcode(f"encode {message} --code cubic -L 4 --p 0.02 --out word.txt").status == 0
    done = fibcode("decode word.txt --code cubic --p 0.02 --message --picture shot.png")
    assert (done.status, done.out.strip()) == (0, message)
