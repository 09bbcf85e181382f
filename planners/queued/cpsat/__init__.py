"""The scheduling problem in CP-SAT. Importing any module of it loads OR-Tools, which is slow.

variables    what is decided about a window of a solution
tasks        constraints on single tasks, and along the arcs
sequencing   constraints among the tasks of a resource
model        the objectives, solving, and windows for a large-neighbourhood search
assignment   a smaller model that only shares out the work
"""
