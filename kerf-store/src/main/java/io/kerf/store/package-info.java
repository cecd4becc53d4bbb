/** A store of opaque objects that refer to each other. It never sees a key. */
@NullMarked
package io.kerf.store;

import org.jspecify.annotations.NullMarked;
