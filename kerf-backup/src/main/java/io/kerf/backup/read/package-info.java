/** Reads snapshots: their entries, and the content of their files. */
@NullMarked
package io.kerf.backup.read;

import org.jspecify.annotations.NullMarked;
