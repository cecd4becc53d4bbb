/** Content-defined chunkers. Start at {@link io.kerf.cdc.Chunker}. */
@NullMarked
package io.kerf.cdc;

import org.jspecify.annotations.NullMarked;
