# The innermost loop of the default model. It is C because Cython can neither promise that
# pointers are distinct nor build one function for two instruction sets. Neither version fuses
# multiplications with additions on x86, so they give the same bits. macOS gets the plain one,
# as not every toolchain there links __cpu_model, which __builtin_cpu_supports reads.

cdef extern from *:
    """
    typedef struct { const float *one, *other; float ratio; } factor_t;

    #define PICS_TERM(k) (1.0f + ratio##k * one##k[g] * other##k[g] * boost[g])
    #define PICS_LOAD(k) \\
        const float *one##k = f[k].one + low, *other##k = f[k].other + low, ratio##k = f[k].ratio;
    #define PICS_MULTIPLY(name) \\
        void name(double *__restrict curve, const float *boost, const factor_t *f, int low, int high) { \\
            PICS_LOAD(0) PICS_LOAD(1) PICS_LOAD(2) PICS_LOAD(3) \\
            curve += low; boost += low; \\
            for (long g = 0; g < high - low; g++) \\
                curve[g] *= (PICS_TERM(0) * PICS_TERM(1)) * (PICS_TERM(2) * PICS_TERM(3)); \\
        }

    #if defined(__x86_64__) && defined(__GNUC__) && !defined(__APPLE__)
    static PICS_MULTIPLY(multiply_plain)
    __attribute__((target("avx2"))) static PICS_MULTIPLY(multiply_avx2)
    #define multiply_four (__builtin_cpu_supports("avx2") ? multiply_avx2 : multiply_plain)
    #else
    static PICS_MULTIPLY(multiply_four)
    #endif
    """
    ctypedef struct factor_t:
        const float* one
        const float* other
        float ratio

    # curve[g] *= 1 + ratio * one[g] * other[g] * boost[g], for four factors and low <= g < high
    void multiply_four(
        double* curve, const float* boost, const factor_t* factors, int low, int high
    ) noexcept nogil
