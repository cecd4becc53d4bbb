/** One-sided reads of another process's memory through UCX, which is RDMA where there is a card for it. */
@NullMarked
package io.kerf.faas.ucx;

import org.jspecify.annotations.NullMarked;
