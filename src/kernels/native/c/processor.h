#pragma once

#include "kernels.h"

#define MAX_KERNEL_SETS 2

/* Lists the sets of kernels that can run here, the quickest first, and returns their number. */
size_t usable_kernels(const Kernels *found[MAX_KERNEL_SETS]);
