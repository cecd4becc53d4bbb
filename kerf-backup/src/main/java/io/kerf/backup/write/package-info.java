/** Writes a snapshot: chunk, look up, patch or compress, seal, upload, commit. */
@NullMarked
package io.kerf.backup.write;

import org.jspecify.annotations.NullMarked;
