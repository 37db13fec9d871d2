"""Lazy clause generation (Ohrimenko, Stuckey and Codish, 2009; Feydy and Stuckey, 2009).

Read it in this order:

1. `kernel/literals.py`. A fact compares a variable with a number. It gets a Boolean, an atom, only
   once a clause or a decision needs it, so a wide range costs no memory by value.
2. `kernel/recorder.py` and `history.py` log each change with its cause, so that the domains can be
   read as they stood at any earlier change.
3. `reasons.py` asks a propagator to `explain` a change only when a conflict needs it. There
   `past.low_then` gives a bound as it stood, and `past.need` adds a fact: see `extreme.py`. One
   that would have to repeat its work, such as a flow, calls `open_reason()` before it prunes.
4. `analysis.py` replaces facts by their reasons until one is left from the last decision's level.
5. `kernel/clauses.py` propagates the clauses, and `search/conflict_driven.py` deletes the less
   useful ones, and restarts on Luby's schedule.
6. `search/chooser.py` decides on the atoms of recent conflicts, with the best solution's values.
   Until there is one, it aims at the longest branch so far. A free search takes turns between that
   and the file's annotations.

A lazy cut becomes a permanent constraint. A model's own neighbourhoods fix variables by
assumptions, which are the first decisions, so clauses stay valid in later rounds.
"""
