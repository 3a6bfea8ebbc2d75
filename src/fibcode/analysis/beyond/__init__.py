"""The tables and claims of the target `beyond`: measurements in, tables out."""
