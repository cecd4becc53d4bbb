/** The commands that make, read and keep snapshots. */
@NullMarked
package io.kerf.cli.backup;

import org.jspecify.annotations.NullMarked;
