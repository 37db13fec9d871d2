cimport cython
from cparena.backends.native.kernel.bits cimport i64, u64

cdef enum:
    _CELL_0, _CELL_1, _CELL_2, _CELL_3, _LINE, _SAVED_BEFORE, _ENTRY_SIZE

cdef class Trail:
    cdef readonly i64 depth, allocated
    cdef i64 log_size, shelved
    cdef object buffer
    cdef i64[::1] cells, log, marks, saved_at, shelf
    cdef u64[::1] words

    @cython.locals(count=i64, k=i64)
    cdef i64[::1] shelve(self, list values)
    cdef int refresh_views(self) except -1
    cpdef i64 allocate(self, i64 count) except -1
    cdef int save(self, i64 cell) except -1
    cdef int grow_log(self) except -1
    cdef int write(self, i64 cell, i64 value) except -1
    cdef int write_word(self, i64 cell, u64 word) except -1
    cpdef int push(self) except -1
    cpdef int pop(self) except -1
