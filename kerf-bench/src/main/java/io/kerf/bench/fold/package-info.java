/** Measures the memory that folding saves and the time that waking costs. */
@NullMarked
package io.kerf.bench.fold;

import org.jspecify.annotations.NullMarked;
