/** Packs, which hold many objects in one blob, and their parity. */
@NullMarked
package io.kerf.store.pack;

import org.jspecify.annotations.NullMarked;
