cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.recorder cimport Recorder

cdef enum:
    SIZE, GLUE, USED, STEP, _RESUME, LITERALS

cdef enum:
    _START, _END, _LIMIT, _LIST_SIZE

cdef enum:
    _BLOCKER, _CLAUSE, _WATCH_SIZE

cdef i64 _RANKS

@cython.final
cdef class Clauses:
    cdef readonly Recorder store
    cdef int[::1] cells, lists, watches
    cdef readonly i64 top
    cdef i64 watch_top, atoms_after_cleaning, local_from
    cdef readonly i64 learnt_count, learnt_cells
    cdef bint is_refuted

    @cython.locals(literal=i64, place=i64, step=i64)
    cpdef void add(self, list literals, i64 glue=*) except *
    @cython.locals(clause=i64)
    cpdef list tags(self)
    cdef long open_clause(self, i64 size, i64 glue) except -1
    @cython.locals(known_as=i64, is_known=bint)
    cdef int attach(self, i64 clause) except -1
    cdef inline int watch(self, i64 literal, i64 blocker, i64 clause) except -1
    @cython.locals(k=i64)
    cdef int make_room(self, i64 own) except -1
    @cython.locals(false=i64, own=i64, is_watched=bint)
    cdef bint propagate(self) except -1
    @cython.locals(read=i64, write=i64, end=i64, other=i64, clause=i64, first=i64, consistent=bint)
    cdef inline bint visit(self, i64 false) except -1
    @cython.locals(place=i64)
    cdef inline i64 replacement(self, i64 clause) noexcept
    @cython.locals(clause=i64)
    cdef void drop_local(self) noexcept
    @cython.locals(read=i64, write=i64)
    cdef void unwatch_local(self, i64 own) noexcept
    @cython.locals(place=i64)
    cdef int need_the_rest(self, i64 clause) except -1
    @cython.locals(event=i64)
    cdef void protect_reasons(self) noexcept
    @cython.locals(glue=i64, is_fresh=bint)
    cdef inline i64 rank(self, i64 clause) noexcept
    @cython.locals(tally=i64[::1], clause=i64, worst=i64, quota=i64, following=i64)
    cdef int reduce(self, i64[::1] wanted_literals, i64 count) except -1
    cdef bint has_spare_atoms(self) noexcept
    @cython.locals(size=i64, place=i64, used=i64, step=i64)
    cdef void keep(self, i64 clause) except *
    @cython.locals(own=i64, clause=i64, is_long=i64)
    cdef int watch_anew(self) except -1
    @cython.locals(is_used=cython.schar[::1], clause=i64, place=i64, following=i64)
    cdef int clean_atoms(self, i64[::1] wanted_literals, i64 count) except -1
