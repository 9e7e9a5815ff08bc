"""A worked example that a reader's own data may not allow."""

from collections.abc import Iterator
from contextlib import contextmanager

from runoff.findings import InputError
from runoff.present.page import Page


@contextmanager
def example(page: Page) -> Iterator[None]:
    """Say why, if a method refuses the data, and let the chapter go on. Fit first, and then write."""
    try:
        yield
    except InputError as refusal:
        page.text("**No example on these data.** {why}", why=str(refusal))
