/** Rolling hashes. Start at {@link io.kerf.hash.RollingHash}. */
@NullMarked
package io.kerf.hash;

import org.jspecify.annotations.NullMarked;
