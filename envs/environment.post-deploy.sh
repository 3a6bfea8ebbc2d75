#!/usr/bin/env bash
# Snakemake runs this once it has made the conda environment. It adds the rival `relay`, as
# relay.txt pins it, on a system that has its wheel.
python -m pip install --no-deps --only-binary :all: relay-bp==0.2.1 ||
    echo "relay-bp has no wheel for this system, so the decoder 'relay' is left out." >&2
