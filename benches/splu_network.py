"""Solves a SPICE resistor network with SciPy's splu, as the peer of `lampwear thermal solve`.

Usage: splu_network.py NETLIST NODE. Prints the node's volts and the seconds that splu took, as JSON.
Only R cards, and I and V cards from ground, are read.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.linalg import splu


def main(netlist: Path, wanted: str) -> None:
    cards = [line.split() for line in netlist.read_text().splitlines()[1:]]
    held = {card[1]: float(card[3]) for card in cards if card[0][0] == "V"}
    resistors = [card for card in cards if card[0][0] == "R"]
    names = dict.fromkeys(name for card in resistors for name in card[1:3] if name not in held)
    index = {name: number for number, name in enumerate(names)}
    currents = np.zeros(len(index))
    entries: list[tuple[int, int, float]] = []
    for _, first, second, ohms in resistors:
        conductance = 1.0 / float(ohms)
        for near, far in ((first, second), (second, first)):
            if near in held:
                continue
            entries.append((index[near], index[near], conductance))
            if far in held:
                currents[index[near]] += conductance * held[far]
            else:
                entries.append((index[near], index[far], -conductance))
    for card in cards:
        if card[0][0] == "I":
            currents[index[card[2]]] += float(card[3])
    rows, columns, values = zip(*entries, strict=True)
    matrix = coo_matrix((values, (rows, columns))).tocsc()
    started = time.perf_counter()
    volts = splu(matrix).solve(currents)
    seconds = time.perf_counter() - started
    print(json.dumps({"volts": float(volts[index[wanted]]), "splu_s": seconds}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
