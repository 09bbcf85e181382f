"""The twin of a carried plant, compiled by numba for the look-ahead, forecasts and searches.

Theory of operation
-------------------
The SimPy twin (`twin.flows.carried`) is the reference. This kernel is the same discrete-event
simulation on flat arrays: it takes the same turns in the same order and makes the same draws, but
it emits no events and allocates nothing. A property test holds the two equal, so a change to one
needs the same change to the other.

A state is packed into arrays of records once (`packing`). Names become positions in those arrays,
and every time is taken from the plant's methods, so the kernel knows nothing of tables. All that a
run changes lies in one block of memory. A run begins by copying a saved block over it, which makes
a short trial cost a few microseconds.

The workers are the only actors, and a piece exists only in a worker's hands, parked or away.
There is no event queue. Each worker has the time of their next turn, and the main loop takes the
earliest; of equals, the worker listed first. In a turn the worker does all that is due, and works
out from the arrays when there will be more. So an early turn does no harm, and to wake a worker it
is enough to set their turn to now. What the workers do not cause (a shift starts, a station fails
or comes back) is known before the run, and stands in a sorted list of changes. At one instant,
changes come first, then the pieces that return from subcontractors, and then turns.

    module              what it holds                       what it mirrors
    layout              the arrays, and the constants
    fixed_records       the records that a run only reads   Plant
    changing_records    the records that a run changes      State
    clock               pauses, walks and scatter           twin.times, Plant.walk, Randomness
    access              who may do a step, and where        actions, piece_times
    pieces              what happens to a piece             twin.state's `apply`
    order_rules         which order a worker takes          `next_order` of each plain rule
    station_rules       which station a piece goes to       `next_station` of each plain rule
    rounds              a worker's turn                     CarriedTwin
    loop                the main loop, and the trials       Engine, and SimPy itself
    runs                `CompiledTwin`, for Python to call  `measure`
"""
