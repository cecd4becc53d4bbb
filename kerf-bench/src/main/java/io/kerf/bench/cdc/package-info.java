/** Speed and quality of the chunkers and rolling hashes, beside their originals. */
@NullMarked
package io.kerf.bench.cdc;

import org.jspecify.annotations.NullMarked;
