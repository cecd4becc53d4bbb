/** The policies' targets, and the costs that the simulator uses. */
@NullMarked
package io.kerf.bench.policies;

import org.jspecify.annotations.NullMarked;
