"""Tabu search on the disjunctive graph. Read the modules in this order:

layout          the records and arrays of the compiled search
graph           a solution's sequences, its heads and tails, its cost, and making a move
runs            what moves as one, and where it can go without closing a cycle
candidates      the best moves met in one iteration, and the tabu list
neighbourhood   the moves of one run, each with an estimate
critical_path   which runs are worth moving
iteration       the loop
searcher        all that, for Python
greedy          a first solution
relinking       a solution between two others
pool            many runs of the search, on several threads
"""
