/** What all the benchmarks share. */
@NullMarked
package io.kerf.bench;

import org.jspecify.annotations.NullMarked;
