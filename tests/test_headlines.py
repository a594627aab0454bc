"""Intervals, the README's figures, and scoring a user's folder of series."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedShuffleSplit

from qupid._cli import main
from qupid._studies.reproduce import _overall
from qupid._studies.series_runs import _in_folder
from qupid.experiments import headline_table, load_results, paired_table, score_table

ROOT = Path(__file__).parents[1]


def as_runs(ours, theirs, score="accuracy"):
    table = pd.DataFrame({"a": ours, "b": theirs}).rename_axis("run").reset_index()
    return table.melt("run", var_name="method", value_name=score).reindex(
        columns=["run", "method", "accuracy", "rmse"]
    )


def paired(runs, ours, rival, test_size):
    return paired_table(runs, ours, rival, test_size=test_size).iloc[0]


def margin(gaps, test_size):
    return paired(as_runs(gaps, np.zeros(len(gaps))), "a", "b", test_size).gap.margin


def test_a_wide_interval_decides_nothing():
    noise = np.array([-1, 1] * 5)
    assert paired(as_runs(80 + noise, [80] * 10), "a", "b", 0.2).verdict == "level"
    assert paired(as_runs(80 + 9 * noise, [80] * 10), "a", "b", 0.2).verdict == "undecided"
    for unit in (1e-3, 1e3):
        for size, verdict in ((0.05, "level"), (0.5, "undecided")):
            runs = as_runs(unit * (1 + size * noise), [unit] * 10, "rmse")
            assert paired(runs, "a", "b", 0.2).verdict == verdict


def test_scores_that_do_not_pair_are_refused():
    runs = as_runs([1, 2, 3], [2, 3, 5])
    for bad, rival, message in (
        (runs, "typo", "'a', 'b'"),
        (runs[:-1], "b", "the same two or more"),
        (runs[runs.run == 0], "b", "the same two or more"),
        (runs.assign(splitter=runs.method), "b", "different splits"),
    ):
        with pytest.raises(ValueError, match=message):
            paired(bad, "a", rival, 0.2)
    assert str(paired(as_runs([1e-3, 2e-3], [1e-3] * 2, "rmse"), "a", "b", 0).rival)[:6] == "0.0010"
    with pytest.raises(ValueError, match="a share"):
        paired(runs, "a", "b", 20)


def test_accuracies_and_errors_each_stand_under_their_own_name():
    runs = load_results("comparison").query("learner == 'forest'")
    table = score_table(runs, ["dataset", "method"])
    errors = table.index.get_level_values("dataset") == "FreeSolv"
    assert ((table.rmse != "") == errors).all() and ((table.accuracy == "") == errors).all()
    assert list(score_table(runs[runs.dataset == "MUTAG"])) == ["accuracy"]


def test_over_separate_sets_it_is_the_paired_t_test():
    ours, theirs = np.random.default_rng(0).normal([[81], [80]], 1, (2, 15))
    low, high = stats.ttest_rel(ours, theirs).confidence_interval()
    assert margin(ours - theirs, 0) == pytest.approx((high - low) / 2)
    assert margin([1, 3], 0.2) == pytest.approx(12.7062 * (2 * (1 / 2 + 1 / 4)) ** 0.5, 1e-5)
    assert low > 0 and paired(as_runs(ours, theirs), "a", "b", 0)["verdict"] == "ahead"
    assert paired(as_runs(ours, theirs), "b", "a", 0)["verdict"] == "behind"
    assert paired(as_runs(ours, theirs, "rmse"), "a", "b", 0)["verdict"] == "behind"


def test_equally_good_methods_are_level():
    """Each reads its own, equally useful columns. Shared samples fool the plain interval."""
    rng, y, fooled = np.random.default_rng(0), np.arange(100) % 2, []
    splits = list(StratifiedShuffleSplit(10, test_size=0.3, random_state=0).split(y, y))
    for _ in range(150):
        gaps = np.subtract(
            *(
                [LinearDiscriminantAnalysis().fit(X[a], y[a]).score(X[b], y[b]) for a, b in splits]
                for X in rng.normal(size=(2, 100, 3)) + 0.5 * y[:, None]
            )
        )
        fooled.append([abs(gaps.mean()) > margin(gaps, tested) for tested in (0.3, 0)])
    corrected, plain = np.mean(fooled, axis=0)
    assert corrected < 0.1 and plain > 0.25


def test_the_readme_repeats_the_stored_results():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    for kind, row in headline_table().iterrows():
        [line] = re.findall(rf"(?m)^\| \[{kind}\].*", readme)
        for scores, seconds in ((row.score, row.seconds), (row.rival, row.rival_seconds)):
            assert f"{scores} in {float(f'{seconds:.2g}'):g} s" in line
        assert line.endswith(f"| {row.verdict} | {row.both} | {row.both_verdict} ({row.gain}) |")
    for target, runs in load_results("nomad").groupby("dataset"):
        row = paired_table(runs, "diagrams", "SOAP", test_size=0, score="mae").iloc[0]
        assert f"{target}, MAE in meV) | {row.score} | {row.rival}: SOAP | {row.verdict}" in readme


def test_the_readmes_caveats_repeat_the_stored_results():
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    cells = load_results("immune-best").query("dataset == 'three classes'")
    merged = cells.accuracy[cells.method == "QupidClassifier, cells within 0.02 merged"]
    series = load_results("series-scales").query("method == 'one scale'")
    plain = series.accuracy[series.dataset.isin(load_results("series-published").dataset)]
    assert f"is {merged.mean():.1f} once cells" in readme
    assert f"Without that it is {plain.mean():.1f}" in readme
    quick = load_results("effort").query("kind == 'series' and method == 'quick'").accuracy
    ratio = (
        load_results("bench-specialists").set_index(["column", "measure"]).value["series: ratio"]
    )
    assert f"it is {quick.mean():.1f}, in {ratio['Qupid, quick']:.2f} of MiniRocket's" in readme
    assert f"for the matrices it is {headline_table().gap['matrices']}" in readme


@pytest.mark.parametrize(
    ("name", "experiment", "dataset"),
    [
        ("ORBIT5K", "orbit", "ORBIT5K"),
        ("IMDB-BINARY", "graphs", "IMDB-BINARY"),
        ("MUTAG", "graphs", "MUTAG"),
        ("immune cells", "immune-cells", "three classes"),
    ],
)
def test_the_readme_repeats_the_papers_reproduction(name, experiment, dataset):
    runs = load_results(experiment).dropna(subset="published")
    runs = runs[runs.dataset == dataset]
    [published], ours = runs.published.unique(), runs.accuracy
    _, high = stats.ttest_1samp(ours, 0).confidence_interval()
    [line] = re.findall(rf"(?m)^\| \[{name}\].*", (ROOT / "README.md").read_text(encoding="utf-8"))
    assert line.endswith(f"| {published} | {ours.mean():.1f} ± {high - ours.mean():.1f} |")


def write(folder, name, suffix, lengths=(20,) * 12):
    rng = np.random.default_rng(0)
    rows = [
        (k % 2 + 1, np.sin(np.arange(n) * (0.4 + k % 2)) + rng.normal(0, 0.01, n))
        for k, n in enumerate(lengths)
    ]
    lines = ["#A comment", "@classLabel true 1 2", "@data"] if suffix == "ts" else []
    for label, values in rows:
        fields = list(map(str, values))
        if suffix == "ts":
            lines.append(f"{','.join(fields)}:{label}")
        else:
            padded = [str(label), *fields, *["NaN"] * (max(lengths) - len(values))]
            lines.append({"tsv": "\t", "txt": "  "}[suffix].join(padded))
    (folder / name).mkdir(parents=True, exist_ok=True)
    for part in ("TRAIN", "TEST"):
        (folder / name / f"{name}_{part}.{suffix}").write_text("\r\n".join(lines) + "\n")
    return [values.tolist() for _, values in rows]


def test_every_layout_of_the_archive_reads_alike(tmp_path):
    for suffix in ("ts", "tsv", "txt"):
        expected = write(tmp_path, "Waves", suffix, range(20, 32))
    sets = list(_in_folder(tmp_path))
    assert [data.name for data, _ in sets] == [
        f"Waves/Waves_TRAIN.{s}" for s in ("ts", "tsv", "txt")
    ]
    for data, training in sets:
        assert [series.tolist() for series in data.X] == expected * 2
        assert training == 12 and data.y.tolist() == ["1", "2"] * 12


@pytest.mark.parametrize(
    ("suffix", "text", "reason"),
    [
        ("tsv", "1\t0\tNaN\t2\n", "has gaps"),
        ("tsv", "1\t0\t\t2\n", "not one row of numbers"),
        ("tsv", "3\t0\t1\t2\n", "lacks the class '3'"),
        ("tsv", "", "is empty"),
        ("ts", "@classLabel true 1\n@data\n1,2:3,4:1\n", "not one row of numbers"),
        ("ts", "@targetLabel true\n@data\n1,2:0.5\n", "has no classes"),
    ],
)
def test_a_set_that_cannot_be_used_is_named(tmp_path, suffix, text, reason):
    write(tmp_path, "Good", suffix), write(tmp_path, "Bad", suffix)
    (tmp_path / "Bad" / f"Bad_TEST.{suffix}").write_text(text)
    with pytest.warns(UserWarning, match=f"Bad is left out: .*{reason}"):
        assert [data.name for data, _ in _in_folder(tmp_path)] == ["Good"]


def test_a_folder_from_the_command_line(tmp_path, capsys):
    options = ["--folder", str(tmp_path / "sets"), "--n-jobs", "1", "-o", str(tmp_path)]
    assert main(["reproduce", "series-scales", *options]) != 0
    assert "Coffee_TRAIN.tsv" in capsys.readouterr().err
    write(tmp_path / "sets", "Coffee", "tsv"), write(tmp_path / "sets", "Tea", "ts", range(20, 32))
    assert main(["reproduce", "orbit", *options]) != 0
    assert main(["reproduce", "series-scales", *options]) == 0
    runs = pd.read_csv(tmp_path / "series-scales.csv")
    assert set(runs.dataset) == {"Coffee", "Tea"} and (runs.accuracy == 100).all()
    ours = runs[runs.method == "several scales"]
    rival = ours.assign(method="MiniRocket", accuracy=[99, 100])
    assert "+0.5 ± 6.4 points, so undecided" in _overall(pd.concat([ours, rival]))
