cimport cython
from cparena.backends.native.kernel.bits cimport *
from cparena.backends.native.kernel.activity cimport Activity
from cparena.backends.native.kernel.facts cimport *
from cparena.backends.native.kernel.history cimport History

cdef enum:
    _LENGTH, _ROOM, _ENTRIES

cdef enum:
    _ENTRY_VALUE, _ENTRY_ATOM, _ENTRY_SIZE

cdef class Literals(History):
    cdef Activity activity
    cdef i64[::1] atoms, assigned_marks
    cdef signed char[::1] truth, last_sign
    cdef int[::1] assigned
    cdef i64 atom_count, free_atom, assigned_size, processed, no_atoms
    cdef readonly i64 live_atoms

    cdef i64 open_notes(self, i64 x) except -1
    @cython.final
    cdef i64 new_atom(self, i64 x, i64 relation, i64 value) except -1
    @cython.final
    cdef inline i64 entry_from(self, i64 atoms, i64 value) noexcept
    @cython.final
    cdef inline i64 end_of(self, i64 atoms) noexcept
    @cython.locals(last=i64, note=i64)
    cpdef i64 literal(self, i64 x, i64 relation, i64 value) except -1
    @cython.locals(k=i64)
    @cython.final
    cdef int insert(self, i64 note, i64 place, i64 value, i64 atom) except -1
    @cython.final
    cdef inline void assign(self, i64 literal, i64 event) noexcept
    @cython.final
    cdef void assign_all(self, i64 atoms, i64 low, i64 high, i64 sign, i64 event) noexcept
    @cython.locals(relation=i64, value=i64)
    @cython.final
    cdef int need_literal(self, i64 literal) except -1
    cpdef int push(self) except -1
    @cython.locals(place=i64, literal=i64)
    cpdef int pop(self) except -1
    @cython.locals(atom=i64, is_bound=bint)
    @cython.final
    cdef void free_atoms(self, signed char[::1] is_used) noexcept
    @cython.locals(kept=i64, entry=i64)
    @cython.final
    cdef void free_unused(self, i64 atoms, signed char[::1] is_used) noexcept
    @cython.locals(relation=i64, value=i64)
    cpdef tuple fact(self, i64 literal)
