vboard_layer(cores cores PRIVATE hwy::hwy)
# On x86 only AVX2 and AVX-512 forms are built; older processors run the scalar forms. EMU128 rather than
# the one-lane target is Highway's fallback, so that a kernel may assume at least 128-bit vectors.
target_compile_definitions(vboard_cores PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4)" HWY_BROKEN_EMU128=0)

vboard_layer(kernel kernel USES vboard_cores fmt::fmt)
vboard_layer(chips chips USES vboard_kernel)
vboard_layer(board board EXCLUDE "/systemc/" USES vboard_kernel Threads::Threads)
vboard_layer(systemc board/systemc USES vboard_board PkgConfig::SystemC)
