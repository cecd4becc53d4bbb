/** The calls between clients, the storage server and the key manager, and the bytes of their messages. */
@NullMarked
package io.kerf.remote.protocol;

import org.jspecify.annotations.NullMarked;
