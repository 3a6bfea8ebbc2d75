# The study that a deployed copy of the workflow runs. README.md here describes the keys.
extends: quick
name: study
