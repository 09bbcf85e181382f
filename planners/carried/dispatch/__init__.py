"""The plain dispatch rules of a carried plant: which order a worker takes, and which station."""
