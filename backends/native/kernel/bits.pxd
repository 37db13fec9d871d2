ctypedef long long i64
ctypedef unsigned long long u64

cdef extern from "math.h":
    double sqrt(double x) noexcept
    double log(double x) noexcept

cdef extern from *:
    """
    #define arena_infinite (1LL << 61)
    #define arena_infinite_real 1e300
    #define arena_bit(p) (1ULL << ((p) & 63))
    #define arena_bits_below(p) (arena_bit(p) - 1ULL)
    #define arena_shift_left(w, p) ((unsigned long long) (w) << (p))
    #define arena_lowest_bit(w) ((long long) __builtin_ctzll(w))
    #define arena_highest_bit(w) ((long long) (63 - __builtin_clzll(w)))
    #define arena_count_bits(w) ((long long) __builtin_popcountll(w))
    """
    const i64 INFINITE "arena_infinite"
    const double INFINITE_REAL "arena_infinite_real"
    u64 bit "arena_bit" (i64 position) noexcept
    u64 bits_below "arena_bits_below" (i64 position) noexcept
    u64 shift_left "arena_shift_left" (u64 word, i64 places) noexcept
    i64 lowest_bit "arena_lowest_bit" (u64 word) noexcept
    i64 highest_bit "arena_highest_bit" (u64 word) noexcept
    i64 count_bits "arena_count_bits" (u64 word) noexcept
