"""Settings mean what was typed: labels keep their digits, and prose that a # ends is pointed out."""

import copy

import pytest

from runoff.publish import settings, yaml_text


def read(tmp_path, text):
    (tmp_path / "review.yml").write_text(f"data: {{paid: a.csv, by: line}}\n{text}\n", "utf-8")
    return settings.read(tmp_path / "review.yml")


@pytest.mark.parametrize("label", ["1.10", "1e3", "+7", "2.0", "010"])
def test_a_label_stays_as_typed_also_in_a_report_folder(tmp_path, label):
    content, chosen = read(tmp_path, f"judgement:\n- {{reason: x, segment: {{line: {label}}}, tail: 1.10}}")
    stored = settings.validate(yaml_text.parse(yaml_text.dump(copy.deepcopy(content)))[0])
    for (judgement,) in (chosen.judgement, stored.judgement):
        assert (judgement.segment, judgement.tail) == ({"line": label}, 1.1)


@pytest.mark.parametrize(
    ("reason", "lost"),
    [
        ("Claim #4711 was settled", ["#4711 was settled"]),
        ("Claim # 4711", ["# 4711"]),
        ("Settled  # agreed in March", []),
        ('"Claim #4711 was settled"', []),
    ],
)
def test_a_reason_cut_short(tmp_path, reason, lost):
    content, chosen = read(tmp_path, f"judgement:\n- last: 3 #years\n  reason: {reason}")
    assert [(f.values["line"], f.values["lost"]) for f in settings.doubts_of(chosen)] == [
        (4, t) for t in lost
    ]
    (tmp_path / "review.yml").rename(tmp_path / settings.AS_WRITTEN)
    (tmp_path / "review.yml").write_text(yaml_text.dump(content), "utf-8")
    assert settings.doubts_of(settings.read(tmp_path / "review.yml")[1]) == settings.doubts_of(chosen)


def test_a_number_in_quotes(tmp_path):
    _, chosen = read(
        tmp_path, 'judgement:\n- {reason: "12", tail: "1.05"}\nmethods: {bootstrap: {draws: "500"}}'
    )
    assert (chosen.judgement[0].reason, chosen.judgement[0].tail) == ("12", 1.05)
    assert chosen.methods == {"bootstrap": {"draws": 500}}
