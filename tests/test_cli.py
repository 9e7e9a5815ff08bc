import json
import subprocess
import sys

import pandas as pd
import pytest

import runoff as ro
from running import INCURRED, PAID, runoff
from samples import AWKWARD, yeldan


def test_json_has_the_promised_form():
    done = runoff(
        "estimate",
        PAID,
        "--method",
        "chain_ladder",
        "--set",
        "exclude=[{origin: 2013, age: 36}]",
        "--set",
        "tail=1.1",
        "--json",
    )
    result = json.loads(done.stdout)
    assert list(result["total"]) == ["latest", "ultimate", "reserve", "std_error", "one_year_std_error"]
    assert result["options"]["exclude"] == [{"origin": 2013, "age": 36}]
    assert result["by_origin"][0]["reserve"] == pytest.approx(199_856_266.8)
    assert {tuple(finding) for finding in result["findings"]} == {("code", "severity", "message")}


def test_one_long_file_can_hold_paid_incurred_and_premium(tmp_path):
    columns = {name: yeldan(name).to_frame().stack().dropna() for name in ("paid", "incurred")}
    pd.DataFrame(columns).assign(earned=5e9).to_csv(tmp_path / "long.csv")
    flags = ["long.csv", "--value", "paid", "--incurred-value", "incurred", "--premium-value", "earned"]
    expected = ro.cape_cod(yeldan("paid"), [5e9] * 7, yeldan("incurred"), basis="incurred").reserve
    printed = runoff(
        "estimate", *flags, "--method", "cape_cod", "--set", "basis=incurred", "--json", cwd=tmp_path
    ).stdout
    assert json.loads(printed)["total"]["reserve"] == pytest.approx(expected)
    runoff("report", *flags, "-o", "out", "--to", "none", cwd=tmp_path)
    stored = json.loads((tmp_path / "out" / "results.json").read_text())["inputs"]
    assert (stored["incurred"]["2016"], stored["premium"]["2016"]) == ({"12": 3_483_927_015}, 5e9)
    twice = runoff("estimate", *flags[:3], "--incurred", "long.csv", cwd=tmp_path, status=2)
    assert "--incurred-value" in twice.stderr


def test_table_gives_the_total_and_the_warnings():
    text = runoff("estimate", PAID, "--incurred", INCURRED, "--set", "close_oldest=true").stdout
    total = next(line for line in text.splitlines() if line.startswith("Total"))
    assert total.split()[3:5] == ["9,077,294,444", "392,930,975"]
    assert "Warning: 2010 is closed" in text


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["estimate", "absent.csv"], "absent.csv"),
        (["estimate", PAID, "--method", "munich"], "--incurred FILE"),
        (["estimate", PAID, "--method", "mac"], "Use one of"),
        (["estimate", PAID, "--set", "tail"], "KEY=VALUE"),
        (["estimate", PAID, "--set", "tial=1"], "Did you mean 'tail'"),
        (
            ["estimate", AWKWARD / "tail-does-not-decay.csv", "--set", "tail=exponential"],
            "tail-does-not-decay.csv: ",
        ),
        (["report", "absent.csv", "-o", "out"], "absent.csv is not a file"),
        (["report", PAID, "-o", "out", "--to", "docx"], "html, pdf"),
        (["report", PAID, "-o", "out", "--origin", "absent"], "paid_cumulative.csv"),
        (["reproduce", "yeldan", "-o", "out"], "yeldan2018"),
        (["verify", "."], "manifest"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(tmp_path, arguments, words):
    done = runoff(*arguments, cwd=tmp_path, status=2)
    (message,) = [line for line in done.stderr.splitlines() if not line.startswith(("Running", "Evaluating"))]
    assert words in message and not done.stdout
    assert not list(tmp_path.iterdir())


def test_estimate_loads_no_heavy_library():
    heavy = {"pandas", "scipy", "statsmodels", "matplotlib", "duckdb", "papermill"}
    at_exit = f"atexit.register(lambda: print({heavy} & sys.modules.keys()))"
    code = f"import atexit, sys, runoff.cli; {at_exit}; runoff.cli.main()"
    done = subprocess.run(
        [sys.executable, "-c", code, "estimate", PAID], capture_output=True, text=True, check=True
    )
    assert "5,891,402,460" in done.stdout and done.stdout.endswith("set()\n")
