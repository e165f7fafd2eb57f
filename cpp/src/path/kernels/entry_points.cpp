#include "path/kernel_table.hpp"

#include "path/kernels/grid.hpp"
#include "path/kernels/haar_normals.hpp"
#include "path/kernels/points.hpp"
#include "path/kernels/search_rules.hpp"
#include "path/kernels/weights.hpp"

HAARFBM_DEFINE_KERNELS(path::Kernels, kLanes, walk_grid, descend, sum_weighted, find, haar_normals)
