import shutil
import subprocess

import pandas as pd
import pytest

import cparena as cp

pytestmark = pytest.mark.filterwarnings("ignore:.*has lost the column")
OPEN = {"status": "feasible", "seconds": 10}


@pytest.fixture
def study(folder):
    rows = [
        {"instance": "n10", "objective": 1234567, "seconds": 2},
        {"instance": "n10", "backend": "b", "objective": 1234568, **OPEN},
        {"instance": "n9", "objective": 5, "sense": "max", **OPEN},
        {"instance": "n9", "backend": "b", "objective": 7, "sense": "max", **OPEN},
        {"instance": "part", "objective": 1, **OPEN},
        {"instance": "part", "seed": 1, "status": "unknown", "objective": None},
        {"instance": "part", "backend": "b", "objective": 3, "answer": "unchecked", **OPEN},
        {"instance": "void", "status": "infeasible", "objective": None},
        {"instance": "void", "backend": "b", "status": "wrong", "objective": None},
    ]
    return cp.load(folder(*rows), best_known={"n9": 6})


def test_the_best_is_bold_and_proofs_are_marked(study, tmp_path):
    table = study.table("objective")
    assert table.loc["n9"].to_dict() == {"m / a": 5, "m / b": 7} and table.shape == (4, 2)
    assert [line for line in table.to_latex().splitlines() if " & " in line][1:] == [
        r"n9 & 6 & 5 & \textbf{7}$^{\dagger}$ \\",
        r"n10 &  & \textbf{1234567}$^{*}$ & 1234568 \\",
        r"part &  & 1 (1/2) & \textbf{3}$^{?}$ \\",
        r"void &  & infeasible$^{*}$ & wrong \\",
        r"best on &  & 1 & 2 \\",
    ]
    assert "<strong>1234567</strong>*" in table.to_html()
    table.save(tmp_path / "t")
    saved = pd.read_csv(tmp_path / "t.csv", index_col="instance")
    assert saved.loc["n10", ["m / b", "best", "proved"]].tolist() == [1234568, "m / a", "m / a"]
    assert study.table("time").stack().dropna().tolist() == [2, 1]


def test_the_marks_follow_what_pandas_does_or_are_refused(study):
    table = study.table()
    turned = table.sort_index(ascending=False).rename(columns={"m / a": "ours"}).iloc[2:]
    assert r"n9 & 6 & 5 & \textbf{7}$^{\dagger}$ \\" + "\nn10" in turned.to_latex()
    assert "ours" in turned.to_html() and "void" not in turned.to_html()
    assert r"n9 & 6 & \textbf{5} \\" in table[["m / a"]].to_latex()
    assert r"\caption{Costs}\label{t}" in table.to_latex(caption="Costs", label="t")
    table.iloc[0, 0] = 8
    for changed in (table, study.table() * 2, study.table().T):
        assert "<strong>" not in changed._repr_html_()
        with pytest.raises(cp.OptionError, match="have changed"):
            changed.to_latex()


def compiled(tables):
    if not shutil.which("pdflatex"):
        pytest.skip("it needs LaTeX: apt install texlive-latex-recommended")
    out, body = tables[0].parent, "".join(f"\\input{{{own.name}}}\n\n" for own in tables)
    start = r"\documentclass{article}\usepackage[margin=2.5cm]{geometry}\usepackage{booktabs}"
    (out / "paper.ltx").write_text(rf"{start}\begin{{document}}{body}\end{{document}}")
    flags = ["-no-shell-escape", "-halt-on-error", "-interaction=batchmode"]
    done = subprocess.run(["pdflatex", *flags, "paper.ltx"], cwd=out, capture_output=True)
    log = (out / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-1500:]
    return log


@pytest.mark.slow
def test_every_table_of_a_report_compiles_whatever_the_names(folder):
    names = ["a_b", "50% & #1", r"\x{~^}$", "[1]", "(1)", "*", "--a<|>", "日本", "ðŁéą😀"]
    names.append("".join(map(chr, range(0x3B1, 0x3CA))))  # the Greek letters
    rows = [
        {"instance": f"{name}/{name}{k}", "model": model, "objective": -k * 1e-7, "seconds": 1 + k}
        for name in names
        for model in names
        for k in range(3)
    ]
    tables = sorted(cp.load(folder(*rows)).report().parent.glob("*.tex"))
    assert len(tables) > 8 and "Output written" in compiled(tables)


@pytest.mark.slow
def test_a_large_table_is_cut_to_fit_the_pages(folder, tmp_path):
    rows = [
        {"instance": f"set{k % 3}/instance-{k}", "backend": f"solver-{b}", "objective": 10**6 + k}
        for k in range(150)
        for b in range(12)
    ]
    cp.load(folder(*rows)).table().to_latex(tmp_path / "table.tex", caption="All")
    assert "Overfull" not in compiled([tmp_path / "table.tex"])


def test_a_proof_stays_with_its_method_among_equal_numbers(folder):
    table = cp.load(folder({}, {"backend": "b", **OPEN})).table()
    names, proved, unproved = (
        {"m / a": "exact", "m / b": "quick"},
        r"\textbf{10}$^{*}$",
        r"\textbf{10}",
    )
    turned = table[["m / b", "m / a"]].rename(columns=names)
    assert rf"i & {unproved} & {proved} \\" in turned.to_latex()
    assert rf"i & {unproved} \\" in table[["m / b"]].rename(columns=names).to_latex()
    table.rename(columns=names, inplace=True)
    assert rf"i & {proved} \\" in table[["exact"]].to_latex()
    with pytest.raises(cp.OptionError, match="have changed"):
        table[["quick", "exact"]].set_axis(["x", "y"], axis=1).to_latex()
