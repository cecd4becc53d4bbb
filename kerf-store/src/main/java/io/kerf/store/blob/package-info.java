/** Named, immutable byte strings in durable storage. */
@NullMarked
package io.kerf.store.blob;

import org.jspecify.annotations.NullMarked;
