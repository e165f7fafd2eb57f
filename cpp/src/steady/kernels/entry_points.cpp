#include "steady/kernel_table.hpp"
#include "steady/kernels/block_normals.hpp"
#include "steady/kernels/block_products.hpp"
#include "steady/kernels/block_store.hpp"

HAARFBM_DEFINE_KERNELS(steady::Kernels, draw_blocks, push_blocks, carry_blocks, respond_to_blocks,
                       start_state, write_blocks)
