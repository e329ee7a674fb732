"""Fuzz one reader with atheris (`pip install atheris`). It saves one input for each place that lets a fault out.

python -m tests.fuzz.run TARGET FOLDER [-max_total_time=60 ...]
"""

import random
import re
import sys
import traceback
from pathlib import Path

import atheris

WATCHED = """
    support.files support.kinds algebra.text.reader checker.storage
    formats.registry formats.listing formats.qc formats.real formats.qasm2
    formats.qasm3 formats.qasm.angles formats.qasm.flat formats.qasm.source formats.qasm.full2 formats.qasm.full3
    formats.qasm.dialects formats.qasm.extended formats.qasm.braket formats.qasm.syntax3
    formats.qasm.language.values formats.qasm.language.control
"""
"""Coverage is measured here. Numba cannot compile instrumented code, so no module with kernels is listed."""

TOKEN = re.compile(rb"\w+|\s+|.", re.DOTALL)
ODD = [b"0", b"-1", b"1e308", b"1e999", b"9" * 25, b"9" * 5000, b"0.5", b"pi", b"null", b"true", b"[]", b"{}", b'""']


def main(name, folder, *options):
    with atheris.instrument_imports(include=[f"catq.{module}" for module in WATCHED.split()]):
        for module in WATCHED.split():
            __import__(f"catq.{module}")
    from catq import CatqError
    from tests.fuzz.targets import TARGETS

    (target, samples), corpus = TARGETS[name], Path(folder) / name
    corpus.mkdir(parents=True, exist_ok=True)
    words = [*ODD]
    for number, sample in enumerate(samples()):
        (corpus / f"sample-{number}").write_text(sample)
        words += TOKEN.findall(sample.encode())

    def mutate(data, most, seed):
        """Mostly by whole tokens, which gets past the lexers."""
        rng, tokens = random.Random(seed), TOKEN.findall(data)
        if not tokens or rng.random() < 0.2:
            return atheris.Mutate(data, most)
        at, other = rng.randrange(len(tokens)), rng.randrange(len(tokens))
        choices = [[], [rng.choice(words)], [rng.choice(ODD)], tokens[other : other + rng.randrange(9)]]
        tokens[at : at + rng.choice([0, 1, 1, 3])] = rng.choice(choices)
        return b"".join(tokens)[:most]

    def attempt(data):
        try:
            target(data)
        except CatqError:
            pass
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # A panic in Qiskit's Rust is no Exception.
            last = traceback.extract_tb(error.__traceback__)[-1]
            finding = Path(folder) / f"fault-{name}-{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
            if not finding.exists() or len(data) < finding.stat().st_size:
                finding.write_bytes(data)

    arguments = [sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", "-max_len=8000", "-timeout=60", *options]
    atheris.Setup(arguments, attempt, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
