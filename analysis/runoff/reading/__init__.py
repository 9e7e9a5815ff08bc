"""One pipeline from a file or a DataFrame to the plain fields of triangles. Start at `pipeline`.

    source → files → rows → tables → Table → layout → Records → shape → Plan → sense → Fields

| step     | job                                                                                  |
| -------- | ------------------------------------------------------------------------------------ |
| `files`  | bytes to rows of raw cells                                                           |
| `tables` | find the tables, choose one, and find its header                                     |
| `layout` | find the roles: which cells are origins, ages and amounts, and which rows are no data |
| `shape`  | turn the labels into months, and put the amounts on a grid                           |
| `sense`  | check that the result is claims, that its rows may be added, and where it ends       |

Every step reads cells with `values`, whose words are data in ``values/vocabulary.toml``. For a large file of
transactions, `sql` makes the Records in place of `layout`. Nothing here knows `Triangle`, which lies above.
"""
