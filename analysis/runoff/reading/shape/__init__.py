"""From Records to Triangles. `plan` settles what holds for the whole file, and `build` follows it."""
