/** The ownership prover as a process of its own, which a client speaks to through a pair of pipes. */
@NullMarked
package io.kerf.remote.prover;

import org.jspecify.annotations.NullMarked;
