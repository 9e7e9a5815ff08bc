"""From rows to one Table: `find` parts the tables of a sheet, `choose` takes one, `header` reads it."""
