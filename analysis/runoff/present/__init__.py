"""Tables, charts and workbooks."""
