"""Fills numba's cache."""

import floortwin
from tests.support import plants

if __name__ == "__main__":
    floortwin.plan(plants.plant(), method="ipp")
