/** The sources of a backup: files on this machine, and streams. */
@NullMarked
package io.kerf.backup.scan;

import org.jspecify.annotations.NullMarked;
