import json
import os
import re
import shutil
import subprocess
import sys
from html import unescape

import pytest

import catq
from catq import CCX, CX, Box, H, Id, Netlist, Repeat, Rz, Subroutine, T, X, Z
from catq.checker.proof import Proof, Step
from catq.drawing import report
from catq.drawing.figure import every
from catq.drawing.reports.changes import compared
from catq.prover import Verdict
from catq.rewriting import Calculation, law, rewrite, shipped_laws

HOSTILE = "</text><img src=x><script>"


def lit(before, after):
    sides = compared(before, after, 60)
    return [[(each.text, *each.tracks) for each in every(side.elements) if each.lit] for side in sides]


def words(markup):
    return " ".join(unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", markup, flags=re.DOTALL)).split())


def test_only_what_a_step_changes_is_lit():
    around = [CX.on(0, 1), T.on(1)]
    before, after = (Netlist(2, [*around, *(g.on(0) for g in middle), *around[::-1]]) for middle in ([H, X, H], [Z]))
    assert lit(before, after) == [[("H", 0), ("X", 0), ("H", 0)], [("Z", 0)]]
    assert lit(H @ Id(1) >> Id(1) @ T, Id(1) @ T >> H @ Id(1)) == [[], []]
    assert lit(H >> T >> X >> T >> H, Z >> T >> X >> T >> Z) == [[("H", 0)] * 2, [("Z", 0)] * 2]


def test_a_gate_that_leaves_a_scope_or_changes_inside_is_lit():
    assert ("H", 1) in lit((H >> T >> X) | Id(1), Id(1) @ H >> ((T >> X) | Id(1)))[1]
    assert lit(T >> Subroutine("s", H >> H), T >> Subroutine("s", Id(1))) == [[("s", 0)]] * 2


@pytest.mark.parametrize("length", [600, 12_000])
def test_a_change_deep_in_a_long_circuit_is_found(length):
    gates = [CX.on(i % 29, i % 29 + 1) if i % 2 else Rz(i % 50 / 7).on(i % 30) for i in range(length)]
    before, after = (Netlist(30, gates[:400] + middle + gates[400:]) for middle in ([H.on(7), H.on(7)], []))
    assert lit(before, after) == [[("H", 7)] * 2, []]


def test_values_show_themselves_in_a_notebook():
    expected = [
        (H @ T, "0 1 H T"),
        (law("choice_same"), "Equal branches need no control. n h h = n h"),
        (law("choice_same").where(h=T).reversed(), "T = T T"),
        (Calculation(H >> X >> H).by("x_by_h"), "1. x_by_h (law) 0 H X H = 0 Z"),
        (rewrite(H >> H).proof, "1. inverse"),
        (rewrite(H >> H), "The result"),
        (catq.prove(H >> H, Id(1)), "Equal up to global phase, exact"),
        (catq.prove(X, Id(1)), "The counterexample On the input |0>"),
        (Verdict("unknown", tried=(("sat", "too slow"),), remainder=T), "sat too slow What did not cancel"),
        (catq.optimize(CX >> CX >> CX, effort="fast"), "cx 3 1 -67%"),
        (catq.optimize(CX >> CX, effort="fast", check=False), "not checked"),
    ]
    for value, text in expected:
        assert text in words(value._repr_html_())
    assert catq.draw(H)._repr_svg_().startswith("<svg")


def test_every_law_can_be_drawn():
    for name, each in shipped_laws().items():
        assert each._repr_html_().count("<svg") == 1 and name in words(each._repr_html_())


def test_a_notebook_stores_no_long_text():
    formatter = pytest.importorskip("IPython.core.formatters").DisplayFormatter()
    assert formatter.format(H >> T)[0].keys() == {"text/plain", "text/html"}
    assert formatter.format(H >> T)[0]["text/plain"] == "H >> T"
    assert len(formatter.format(Netlist(1, [T.on(0)] * 5000))[0]["text/plain"]) < 100


def test_the_algebra_does_not_import_the_drawing_until_it_is_shown():
    code = "import sys, catq; catq.H >> catq.T; catq.Proof; sys.exit('catq.drawing' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_steps_inside_subroutines_are_drawn_and_late_steps_are_named():
    result = catq.optimize(Repeat(Subroutine("s", CX >> T.on(0) >> CX >> catq.Rx(0.3) @ H), 10**6), effort="fast")
    assert "1.1." in words(result._repr_html_())
    markup = Proof(H, H, tuple(Step("structure", H, note=f"note{at}") for at in range(20)))._repr_html_()
    assert markup.count("<svg") == 12 and "note19" in markup and "Only the first 12" in markup


def test_a_report_is_refused_for_other_things(tmp_path):
    with pytest.raises(catq.CatqError, match="a report shows"):
        report("equal", tmp_path / "a.html")
    assert not list(tmp_path.iterdir())


PROBE = """<iframe src="report.html" width="{width}" height="900"></iframe><script>
onload = () => {{
  const page = frames[0].document, all = selector => [...page.querySelectorAll(selector)];
  all("details").forEach(each => each.open = true);
  const outside = text => {{
    const inner = text.getBoundingClientRect(), outer = text.closest("svg").getBoundingClientRect();
    return inner.left < outer.left || inner.right > outer.right || inner.top < outer.top || inner.bottom > outer.bottom;
  }};
  document.body.textContent = JSON.stringify({{
    title: page.querySelector("h1").textContent,
    steps: all("summary b").map(each => each.textContent),
    labels: all("svg text").map(each => each.textContent),
    pictures: all("svg").map(each => each.getBoundingClientRect().height),
    lit: all(".changed").filter(each => each.getBoundingClientRect().width > 0).length,
    foreign: all("script, img, link, iframe, [src], [href]").length,
    clipped: all("svg text").filter(outside).length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  }});
}};
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="there is no chromium on the PATH")
def test_a_report_in_a_narrow_browser(tmp_path):
    box = Box(HOSTILE, 3)
    start = H @ Id(3) >> (box >> CCX >> box.dagger()).controlled() >> T.on(1) >> X.on(2) >> X.on(2)
    proof = Calculation(start).by("inverse").by("control_conjugation").proof
    verdict = Verdict("equal", HOSTILE, proof, 0.0, notes=(HOSTILE,))
    report(verdict, tmp_path / "report.html", title=HOSTILE, circuits={HOSTILE: start, "lifted": proof.right})
    (tmp_path / "probe.html").write_text(PROBE.format(width=500))
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync allow-file-access-from-files dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    ran = subprocess.run([*command, (tmp_path / "probe.html").as_uri()], capture_output=True, text=True, timeout=120)
    seen = json.loads(unescape(re.search(r"<body>(.*)</body>", ran.stdout, re.DOTALL)[1]))
    assert seen["title"] == HOSTILE and HOSTILE in seen["labels"]
    assert seen["steps"] == ["inverse", "control_conjugation"]
    assert len(seen["pictures"]) == 4 and min(seen["pictures"]) > 50
    assert seen["lit"] == 2 + 3 + 3
    assert (seen["foreign"], seen["clipped"], seen["overflow"]) == (0, 0, 0)
