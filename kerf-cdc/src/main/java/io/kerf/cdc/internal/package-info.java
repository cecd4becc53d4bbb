/** What chunkers and rolling hashes share. Not exported. */
@NullMarked
package io.kerf.cdc.internal;

import org.jspecify.annotations.NullMarked;
