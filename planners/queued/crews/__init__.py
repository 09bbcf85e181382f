"""Solvers for a problem with a workforce, in which a resource works only while it is tended.

allocation   the published way to staff given sequences
layout       the records and arrays of the compiled search
periods      the spans in which nobody comes or goes, and a bound from the labour there is
placement    who tends what at one moment
decoder      our way to staff given sequences: a simulation over those placements
genome       sequences and the decoder's knobs, and small changes to them
annealing    the search over genomes
solving      the two whole methods
"""
