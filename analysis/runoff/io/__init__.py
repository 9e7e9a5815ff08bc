"""Files in; triangles, premium, curves and other tables out. `runoff.reading` does the reading.

The ways in are `read`, `transactions`, `curves`, `peers` and, for all the files of a run, `review_inputs`.
`inspection` shows how a file was read.
"""
