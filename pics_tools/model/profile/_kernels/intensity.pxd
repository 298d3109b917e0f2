from pics_tools.model.profile._kernels.products cimport factor_t


cdef enum:
    # --max-components goes up to 50, and a trial holds one event more.
    EVENT_SLOTS = 52


cdef struct State:
    int count
    double background
    double tilt  # the forward reads' log-likelihood less the reverse reads'
    int[EVENT_SLOTS] place
    double[EVENT_SLOTS] size
    double[EVENT_SLOTS] doubt  # variance from the fits with another number of events
    bint[EVENT_SLOTS] settled


cdef class ReadIntensity:
    # By library, row and distance + middle; intensity.py names the rows.
    cdef float[:, :, ::1] profiles
    cdef float[::1] ones
    cdef int middle, reach, width
    cdef double peak, pair_peak  # no read's density is higher
    cdef double[::1] below
    cdef double[:, ::1] pair_scale

    # The region. Each read bears on the places from `first` to before `last`.
    cdef int n, low, high
    cdef int forward, singles  # forward reads come first, then reverse reads, then pairs
    cdef factor_t* reads
    cdef unsigned char[::1] store
    cdef int[::1] first, last
    cdef double exposure, rate
    cdef float[::1] boost  # 1 / mappable mass
    cdef double ceiling  # of the boost

    cdef State now
    cdef double[:, ::1] shape
    cdef double[::1] intensity, unit, curve, logs, matrix, slope
    cdef double scale  # the logarithm of what the curve was divided by

    cdef void load(self, int* left, int* right, unsigned char* library) noexcept nogil
    cdef inline double mass_below(self, long long distance) noexcept nogil
    cdef void hide(self, long long* gaps, long long* spans) noexcept nogil
    cdef inline double density(self, int i, int place) noexcept nogil
    cdef void put(self, int k, int place, double size) noexcept nogil
    cdef void sum_up(self, int without) noexcept nogil
    cdef void reweigh(self) noexcept nogil
    cdef double log_sum(self, int first, int last) noexcept nogil
    cdef double likelihood(self) noexcept nogil
    cdef int scan(self, double size, int low, int high) noexcept nogil
    cdef void inflation(self, double* out) noexcept nogil
