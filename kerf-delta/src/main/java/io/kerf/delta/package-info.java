/** Finds similar data, and stores one piece as a patch against another. */
@NullMarked
package io.kerf.delta;

import org.jspecify.annotations.NullMarked;
