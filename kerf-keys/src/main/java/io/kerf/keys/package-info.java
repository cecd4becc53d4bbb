/** Secrets, sealing, and the sources of chunk keys. */
@NullMarked
package io.kerf.keys;

import org.jspecify.annotations.NullMarked;
