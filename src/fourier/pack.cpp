#include "fourier/pack.hpp"

#include "support/array.hpp"

namespace fnls {

#if defined(__AVX512F__)
bool wide_packs = true;
#elif defined(FNLS_CLONES)
bool wide_packs = (__builtin_cpu_init(), __builtin_cpu_supports("x86-64-v4") != 0);
#else
bool wide_packs = false;
#endif

}  // namespace fnls
