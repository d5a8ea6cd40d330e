"""Prints how far the tables of one neurolib file are from those of another. Its arguments are the two files."""

import sys

import h5py
import numpy as np


def main(ours: str, theirs: str) -> None:
    with h5py.File(ours) as own, h5py.File(theirs) as other:
        for name in sorted(set(own) - {"params"}):
            got, want = own[name][()], other[name][()]
            difference = abs(got - want)
            relative = difference[want != 0] / abs(want[want != 0])
            print(f"{name} {got.shape}: at most {difference.max():.2g} apart; "
                  f"relative to theirs {np.median(relative):.2g} at the median and {relative.max():.2g} at most")


if __name__ == "__main__":
    main(*sys.argv[1:])
