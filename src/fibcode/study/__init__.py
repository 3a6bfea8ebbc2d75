"""Studies: their YAML files, the schema, and the points that they ask for."""
