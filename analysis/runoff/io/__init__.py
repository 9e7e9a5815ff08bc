"""Files in, triangles out. `read.read_segments` takes a file through three steps, each a package:

    path or DataFrame → files → Table → layout → Records → shape → Triangle

`files` finds the header and the raw cells. `layout` tells wide from long, and gives each amount its
segment, origin and development label. `shape` turns the labels into months, settles what holds for
the whole file, and builds each segment's triangle. For a large file of transactions, `sql` makes the
Records in place of `layout`.

Every step reads cells with `labels`, `numbers`, `stamps` and `periods`. The other ways in are
`transactions`, `premium`, `frames`, `peers` and, for all the files of a run, `together`.
"""
