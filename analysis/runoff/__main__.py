"""``python -m runoff``, for a machine that allows no new programs, or where ``runoff`` is not on the PATH."""

from runoff.cli import main

if __name__ == "__main__":
    main()
