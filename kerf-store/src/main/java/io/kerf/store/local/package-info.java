/** The store itself: packs in a blob store, and a catalog of them. */
@NullMarked
package io.kerf.store.local;

import org.jspecify.annotations.NullMarked;
