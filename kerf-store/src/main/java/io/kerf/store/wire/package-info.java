/** The integers and byte strings of Kerf's binary formats. */
@NullMarked
package io.kerf.store.wire;

import org.jspecify.annotations.NullMarked;
