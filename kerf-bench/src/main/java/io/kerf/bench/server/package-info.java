/** Benchmarks of the shared server, with real processes on loopback. */
@NullMarked
package io.kerf.bench.server;

import org.jspecify.annotations.NullMarked;
