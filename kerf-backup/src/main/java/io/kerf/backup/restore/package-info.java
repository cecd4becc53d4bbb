/** Puts a snapshot back, into a folder or a tar stream. */
@NullMarked
package io.kerf.backup.restore;

import org.jspecify.annotations.NullMarked;
