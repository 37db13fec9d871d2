"""The fields of the records that learning keeps. Compiled modules get them from `facts.pxd`."""

# A fact is `x relation value`. A relation and its negation differ in the last bit.
AT_LEAST, AT_MOST, EQUAL, DIFFERENT = range(4)

# An event: a fact that came true, the bound before it, and the last event of its kind on x.
# `RELATIONS` holds the fact's relation, plus 4 times the one that its cause asked for.
VARIABLE, RELATIONS, VALUE, OLD, PREVIOUS, CAUSE, HINT, LEVEL, EVENT_SIZE = range(9)

# The causes. The hint is a clause, the true literal, or where a stored reason begins.
DECIDED, BY_CLAUSE, BY_PAIR, STORED, BY_HOLES, BY_VALUE, BY_BOUNDS, FIRST_PROPAGATOR = range(8)

# In a certificate, tags begin at 2. This one stands for a sum of rows that a propagator has given.
BY_SUM = 1

# A need: one fact of a reason, the event that made it true, and its literal if that is known.
NEED_EVENT, NEED_RELATION, NEED_VALUE, NEED_LITERAL, NEED_SIZE = range(5)

# An atom: `x >= value` or `x == value`, and the event that settled it.
ATOM_VARIABLE, ATOM_RELATION, ATOM_VALUE, ATOM_EVENT, ATOM_SIZE = range(5)

# The literals of the atom 0.
TRUE, FALSE = range(2)

# The notes on a variable, after its last event of each relation.
ROOT_LOW, ROOT_HIGH, ROOT_BITS, HOLES, FLAG, TARGET, BOUND_ATOMS, VALUE_ATOMS, SUMS = range(4, 13)

# A sum that the store keeps: how far it may rise and fall, the room below which it wakes, and who.
ROOM_UP, ROOM_DOWN, WIDEST, SUM_TICKET, SUM_SIZE = range(5)
