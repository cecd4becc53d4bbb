/** Encrypted, deduplicated snapshots in a store. */
@NullMarked
package io.kerf.backup;

import org.jspecify.annotations.NullMarked;
