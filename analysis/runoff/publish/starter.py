"""The folder that ``runoff init`` starts a review with."""

from pathlib import Path

from runoff.bundled import DATA
from runoff.estimate import to_json
from runoff.findings import InputError
from runoff.publish import schema


def start(folder: Path) -> Path:
    """Write a commented settings file, its schema, and the sample data that it names."""
    sources = {
        f"sample-{n}.csv": DATA / "yeldan2018" / "inputs" / f"{n}_cumulative.csv"
        for n in ("paid", "incurred")
    }
    sources = {"review.yml": DATA / "example" / "starter.yml", **sources}
    texts = {name: path.read_text("utf-8") for name, path in sources.items()}
    texts["review.schema.json"] = to_json(schema.schema())
    for name in texts:
        if (folder / name).exists():
            raise InputError("would_overwrite", path=str(folder / name))
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, "utf-8", newline="\n")
    return folder / "review.yml"
