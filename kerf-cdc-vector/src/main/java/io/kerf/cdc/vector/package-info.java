/** Vector API twins of the chunkers' inner loops. */
@NullMarked
package io.kerf.cdc.vector;

import org.jspecify.annotations.NullMarked;
