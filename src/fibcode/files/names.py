"""What a circuit's file says of itself in its name, as in `r=9,d=3,p=0.002.stim`."""

import re

NUMBER = r"\d*\.?\d+(?:[eE]-?\d+)?"
ALIASES = {"L": "L", "d": "L", "distance": "L", "p": "p", "r": "rounds", "rounds": "rounds"}


def stated_in(name: str) -> dict[str, str]:
    """Those of `L`, `p` and `rounds` that a name gives.

    >>> stated_in("r=9,d=3,p=2e-3,noise=si1000,q=17.stim")
    {'rounds': '9', 'L': '3', 'p': '2e-3'}
    """
    pairs = re.findall(rf"(?:^|[,/ ])(\w+)=({NUMBER})(?=,|/| |\.[a-z]|$)", name)
    return {ALIASES[key]: value for key, value in pairs if key in ALIASES}
